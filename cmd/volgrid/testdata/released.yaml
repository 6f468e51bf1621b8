# Has a cell for each released setting, so that cells.parquet has all its columns.
data: [{simulate: {pairs: 2, days: 280}}]
models:
  - har
  - ewma
  - harq
  - {type: har, name: huber, estimator: huber, weights: none}
  - {type: har, name: box-cox, transform: 0.25}
  - {type: har, name: exog, exog: [rq]}
  - {type: fhar, factors: 1}
  - {type: linear, terms: [mean(1), mean(5)]}
  - {type: lasso-hexp, spans: 5, rules: [tscv, {type: oos-mse, last: 3}, {type: fixed, fraction: 0.1}]}
  - {type: lasso-har, spans: 5, penalty: elastic-net}
  - {type: lasso-ar, lags: 6, penalty: group}
  - {type: adaptive-lasso-ar, lags: 23, transform: log, rules: bic}
  - {type: lasso-ar, name: weighted, penalty: lag-weighted, lags: 4, gamma: 2, rules: aic}
windows: [200, expanding]
min_window: 200
start: 2000-11-01
end: 2001-12-31
