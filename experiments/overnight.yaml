# Harrieder's models over window x kappa x rule. Does any setting beat HAR, once the search is allowed for?
# `volgrid plan` says how long it takes; the verdict that ends the run answers. See docs/replication.md.
name: overnight
data:
  - path: histdata/*.zip          # HistData.com's one-minute bars, a zip for each pair and year
    sampling: 1m
    trading_day: fx
    from: 2012-01-03
    to: 2022-12-30
models:
  - {type: har, positive: true}
  - {type: hexp, kappa: &kappas {from: 0.80, to: 0.99, step: 0.01}, positive: true}
  - lasso-har
  - {type: lasso-hexp, kappa: *kappas}
horizons: [1, 5, 22]
windows: [250, 500, 750, 1000, expanding]
rules: [tscv, tscv-1se, kfold, kfold-1se, aic, bic]
start: 2016-04-01
coefficients: none                # they would take most of the disk
