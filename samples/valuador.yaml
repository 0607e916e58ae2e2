date: 2026-03-02
inputs: [series]
market: market
out: out
format: [csv, xlsx, parquet, html]
