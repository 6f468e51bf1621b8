# One model of each family, for any daily table of two years or more:
#   volgrid run experiments/rivals.yaml --data-dir . --set data.path=mine.csv
#   volgrid eval runs/rivals --across
# docs/replication.md ranks them on 31 stock indices and two exchange rates.
name: rivals
data:
  - path: daily.csv
    nonpositive: drop             # several models take logarithms
models:
  - har
  - rw
  - ewma
  - {name: log-har, type: har, transform: log}
  - {name: qlike-har, type: har, estimator: qlike}
  - {name: discounted-log-har, type: har, transform: log, discount: 0.998, windows: expanding}
  - {name: pooled-log-har, type: har, transform: log, pool: within}
  - {name: pooled-hexp, type: hexp-centred, global: true, pool: stacked}
  - lasso-har
  - heavy
  - rough
  # These need daily returns (ret) or quarticity (rq), and are left out where the table has none.
  - {type: [garch, gjr, realized-garch, lhar, harq], optional: true}
horizons: [1, 5, 22]
windows: expanding
min_window: 200
rules: tscv
