# Forecasts by glmnet for peers.py. Prints the CPU seconds of all fits, then a forecast per problem.
suppressMessages(library(glmnet))

arguments <- commandArgs(trailingOnly = TRUE)
method <- arguments[1]
count <- as.integer(arguments[3])
n <- as.integer(arguments[4])
p <- as.integer(arguments[5])
glmnet.control(fdev = 0, thresh = as.numeric(arguments[6]), maxit = 1e8)

# Ten time-series folds, which cv.glmnet cannot express. fit returns a path on some rows.
# The result is the chosen intercept and slopes.
tscv <- function(x, y, fit) {
  size <- n %/% 11
  errors <- sapply(n - (10:1) * size, function(end) {
    path <- fit(1:end)
    held <- end + 1:size
    colMeans((y[held] - sweep(x[held, ] %*% as.matrix(path$beta), 2, path$a0, "+"))^2)
  })
  path <- fit(1:n)
  best <- which.min(rowMeans(errors))
  c(path$a0[best], path$beta[, best])
}

# The non-negative lasso.
positive <- function(x, y, latest) {
  lambda <- max(crossprod(x, y - mean(y))) / n * 10^seq(0, -3, length.out = 100)
  b <- tscv(x, y, function(rows) glmnet(x[rows, ], y[rows], lambda = lambda, lower.limits = 0, standardize = FALSE))
  sum(b * c(1, latest))
}

# Ridge on log RV, with the bias of undoing the log corrected. glmnet divides a ridge
# penalty by the deviation of the y that it is given.
ridge <- function(x, y, latest) {
  deviation <- function(y) sqrt(mean((y - mean(y))^2))
  lambda <- 1000 * max(abs(crossprod(x, y - mean(y)))) / n / deviation(y) * 10^seq(0, -6, length.out = 100)
  b <- tscv(x, y, function(rows) {
    glmnet(x[rows, ], y[rows], lambda = lambda * deviation(y[rows]), alpha = 0, standardize = FALSE)
  })
  exp(sum(b * c(1, latest)) + mean((y - cbind(1, x) %*% b)^2) / 2)
}

input <- file(arguments[2], "rb")
problems <- lapply(1:count, function(i) {
  list(x = matrix(readBin(input, "double", n * p), n), y = readBin(input, "double", n), latest = readBin(input, "double", p))
})
close(input)
invisible(do.call(method, problems[[1]])) # loads and compiles what the timed fits use
used <- system.time(forecasts <- sapply(problems, function(problem) do.call(method, problem)))
cat(sprintf("%.17g\n", c(used[["user.self"]] + used[["sys.self"]], forecasts)), sep = "")
