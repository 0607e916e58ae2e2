about: Cboe's download of a chain
recognise:
  headers: [Expiration Date, Calls, Last Sale, Net, Bid, Ask, Volume, IV, Delta, Gamma, Open Interest, Strike, Puts]
columns:
  spot: {title: '^Last: *(.+)', optional: true}
  date: {title: '^Date: *(.+)', opens: '09:30', optional: true}
  vol: {header: IV, indicative: true}
defaults: {calendar: US}
---
about: Cboe's older download, quotedata.dat
recognise:
  headers: [Expiration Date, Calls, Last Sale, Net, Bid, Ask, Vol, IV, Delta, Gamma, Open Int, Strike, Puts]
columns:
  spot: {title: '^[^\t]+\(.+\)\t([^\t]+)', optional: true}
  date: {title: '^(\w+ \d+ \d{4}) @ (.+)', opens: '09:30', optional: true}
  vol: {header: IV, indicative: true}
  volume: Vol
defaults: {calendar: US}
