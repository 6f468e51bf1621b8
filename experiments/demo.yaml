# A first run, on simulated data: does a lasso over 100 spans beat HAR, and which kappa is best?
name: demo
data:
  - simulate: {pairs: 2, days: 2500, seed: 1}
models:
  - har                                   # the first model is the benchmark
  - harq
  - {type: hexp, kappa: [0.80, 0.90, 0.94, 0.98]}
  - lasso-har
  - {type: lasso-hexp, kappa: [0.90, 0.94, 0.98], baseline: hexp}
  - garch
horizons: [1, 5]
windows: [500, 1000]
rules: [tscv]
