// Package solvers fits linear models: least squares, plain and non-negative,
// and paths of penalized fits.
//
// For one sample in a gonum matrix, call [LassoPath] or [LassoCV].
//
// The other types serve a window that slides over rows, and no fit walks the
// window's rows. [Data] holds the rows, [Moments] keeps their cross-products as
// the window moves, a [Gram] is the standardized problem of the window or of one
// training fold, and a [Solver] solves it. Once warmed up, none of them
// allocates. None is safe for concurrent use.
//
// Inner loops run on AVX-512, on AVX2 with FMA, on NEON, or in pure Go: see [Kernel].
//
// # References
//
// The penalties are the lasso (Tibshirani 1996), its adaptive weights (Zou 2006),
// the elastic net (Zou and Hastie 2005), the group lasso (Yuan and Lin 2006) and
// its nested form (Jenatton, Mairal, Obozinski and Bach 2011).
// The grid, warm starts and descent on covariances follow Friedman, Hastie and
// Tibshirani (2010). The exact steps on the non-zero slopes, and the path's
// linear pieces, follow Osborne, Presnell and Turlach (2000) and Efron, Hastie,
// Johnstone and Tibshirani (2004); without a penalty they are the non-negative
// least squares of Lawson and Hanson (1974).
//
//   - Efron, Hastie, Johnstone and Tibshirani (2004). Least angle regression. Annals of Statistics 32, 407-499.
//   - Friedman, Hastie and Tibshirani (2010). Regularization paths for generalized linear models via coordinate
//     descent. Journal of Statistical Software 33(1).
//   - Goodnight (1979). A tutorial on the SWEEP operator. The American Statistician 33, 149-158.
//   - Jenatton, Mairal, Obozinski and Bach (2011). Proximal methods for hierarchical sparse coding.
//     Journal of Machine Learning Research 12, 2297-2334.
//   - Judice and Pires (1994). A block principal pivoting algorithm for large-scale strictly monotone linear
//     complementarity problems. Computers and Operations Research 21, 587-596.
//   - Lawson and Hanson (1974). Solving Least Squares Problems. Prentice-Hall.
//   - Osborne, Presnell and Turlach (2000). A new approach to variable selection in least squares problems.
//     IMA Journal of Numerical Analysis 20, 389-403.
//   - Tibshirani (1996). Regression shrinkage and selection via the lasso. JRSS B 58, 267-288.
//   - Yuan and Lin (2006). Model selection and estimation in regression with grouped variables. JRSS B 68, 49-67.
//   - Zou (2006). The adaptive lasso and its oracle properties. JASA 101, 1418-1429.
//   - Zou and Hastie (2005). Regularization and variable selection via the elastic net. JRSS B 67, 301-320.
package solvers

//go:generate go run -C asmgen . -out ../kernels_amd64.s -stubs ../kernels_stubs_amd64.go -pkg solvers
//go:generate go run -C asmgen ./neon ../kernels_arm64.s
