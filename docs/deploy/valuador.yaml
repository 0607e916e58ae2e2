inputs: ["/var/lib/valuador/drop/{yyyymmdd}/series"]
market: /var/lib/valuador/drop/{yyyymmdd}/market
out: /var/lib/valuador/out
format: [csv, xlsx, html]
controls:
  limits: {rejected_share: 0.05} # past this the day is withheld
require_reason: true
log_format: json
metrics: /var/lib/valuador/valuador.prom
