inputs: ["/var/lib/valuador/drop/{yyyymmdd}/series"]
market: /var/lib/valuador/drop/{yyyymmdd}/market
out: /var/lib/valuador/out
format: [csv, xlsx, html]
extra_columns: [price_low, price_high, level, source]
fit: true
controls:
  require: {tables: [spots, curves]} # add each file and table that a night must have, so that the run waits for it
  hold: true # doubtful series wait in held.csv, and the rest go out
  limits: # past these the day is withheld
    rejected_share: 0.05
    by_control: [{control: lost-file, max: 0}]
require_reason: true
log_format: json
metrics: /var/lib/valuador/valuador.prom
