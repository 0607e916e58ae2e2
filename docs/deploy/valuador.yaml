inputs: ["/var/lib/valuador/drop/{yyyymmdd}/series"]
market: /var/lib/valuador/drop/{yyyymmdd}/market
out: /var/lib/valuador/out
format: [csv, xlsx, html]
require_reason: true
log_format: json
metrics: /var/lib/valuador/valuador.prom
