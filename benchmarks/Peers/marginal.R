# Times one bootstrap draw of the local IV means: Rscript marginal.R FILE. Prints name, seconds and the mean MTE.
# locpoly takes no weights, so a draw resamples rows. It bins the data, which makes it fast and approximate.
suppressMessages({ library(KernSmooth); library(data.table) })
setDTthreads(2)
set.seed(1)
data <- fread(commandArgs(TRUE)[1])
X <- as.matrix(data[, grep("^x", names(data)), with = FALSE])
R <- cbind(1, X, data$z)
v <- 1:9 / 10

smooth <- function(P, values, at, bandwidth, degree, derivative = 0) {
  fit <- locpoly(P, values, drv = derivative, degree = degree, bandwidth = bandwidth, range.x = c(0, 1))
  approx(fit$x, fit$y, at, ties = "ordered")$y
}

estimate <- function(rows, start = NULL) {
  first <- glm.fit(R[rows, ], data$d[rows], start = start, family = binomial("probit"))
  means <- colMeans(X[rows, ])
  outcomes <- sapply(0:1, function(j) {
    own <- data$d[rows] == j; P <- first$fitted.values[own]; M <- cbind(data$y[rows[own]], X[rows[own], ])
    residuals <- M - apply(M, 2, function(values) smooth(P, values, P, 0.1, 0))
    beta <- lm.fit(residuals[, -1], residuals[, 1])$coefficients
    U <- drop(M[, 1] - M[, -1] %*% beta)
    sum(means * beta) + smooth(P, U, v, 0.35, 1) + (v - 1 + j) * smooth(P, U, v, 1.25 * 0.35, 2, 1)
  })
  list(start = first$coefficients, mte = outcomes[, 2] - outcomes[, 1])
}

point <- estimate(seq_len(nrow(data)))
seconds <- replicate(3, system.time(estimate(sample(nrow(data), replace = TRUE), point$start))[["elapsed"]])
cat("R: glm.fit, locpoly", median(seconds), format(mean(point$mte), digits = 15), "\n", sep = "\t")
