# Times the peers of the quantile workloads: Rscript quantiles.R WORKLOAD FILE.
# Each peer prints one line of name, seconds and objective.
suppressMessages({ library(quantreg); library(data.table) })
arguments <- commandArgs(TRUE)
setDTthreads(2)
set.seed(1)

# The median of three runs, or one run when it is long.
timed <- function(job) {
  seconds <- system.time(value <- job())[["elapsed"]]
  if (seconds < 4) seconds <- median(c(seconds, replicate(2, system.time(job())[["elapsed"]])))
  list(seconds = seconds, value = value)
}
report <- function(who, seconds, objective) cat(who, seconds, format(objective, digits = 15), "\n", sep = "\t")

read <- timed(function() fread(arguments[2]))
y <- read$value$y
X <- cbind(1, as.matrix(read$value[, grep("^x", names(read$value)), with = FALSE]))
loss <- function(W, b, tau, w = 1) { e <- drop(y - W %*% b); mean(w * e * (tau - (e < 0))) }

fit <- function() {
  exact <- timed(function() suppressWarnings(rq.fit.pfn(X, y, 0.5)))
  report("quantreg rq.fit.pfn", exact$seconds, loss(X, exact$value$coefficients, 0.5))
  covariates <- X[, -1]
  smoothed <- timed(function() conquer::conquer(covariates, y, tau = 0.5))
  report("conquer", smoothed$seconds, loss(X, smoothed$value$coeff, 0.5))
}

process <- function() {
  taus <- 1:19 / 20
  run <- timed(function() suppressWarnings(rq.fit.pfnb(X, y, taus)))
  report("quantreg rq.fit.pfnb", run$seconds, mean(sapply(1:19, function(t) loss(X, run$value$coefficients[, t], taus[t]))))
}

# A baseline only: plain quantile regression, with no instrument and no restarts. Its objective is not comparable.
signed <- function() {
  W <- cbind(X, read$value$d)
  run <- timed(function() for (tau in c(0.1, 0.25, 0.5, 0.75, 0.9)) rq.fit.fnb(W, y, tau))
  report("quantreg rq.fit.fnb, unweighted", run$seconds, NA)
}

# The band size m0 is tuned on short runs. The cost of set-up is taken out by timing two lengths.
bootstrap <- function() {
  b <- suppressWarnings(rq.fit.pfn(X, y, 0.5))$coefficients
  seconds <- function(draws, m0) system.time(suppressWarnings(boot.rq.pwxy(X, y, 0.5, b, R = draws, m0 = m0)))[["elapsed"]]
  sizes <- round(sqrt(length(X)) * c(1.5, 2, 3, 4, 6))
  m0 <- sizes[which.min(sapply(sizes, function(size) seconds(25, size)))]
  report(sprintf("quantreg boot.rq.pwxy, m0 = %d", m0), (seconds(130, m0) - seconds(10, m0)) / 120, loss(X, b, 0.5))
}

# The projected estimator with a logit propensity and the flexible basis of order 3. The bases are built once.
qte <- function() {
  d <- read$value$d; z <- read$value$z; W <- cbind(X, d); taus <- c(0.1, 0.25, 0.5, 0.75, 0.9)
  cells <- split(seq_along(y), d)
  bases <- lapply(cells, function(i) {
    e <- lm.fit(X[i, ], y[i])$residuals
    u <- pnorm(e / sqrt(mean(e^2)))
    cbind(X[i, ], poly(u, 3), X[i, -1] * u)
  })
  start <- glm.fit(X, z, family = binomial())$coefficients
  estimate <- function(w) {
    p <- glm.fit(X, z, w, start = start, family = quasibinomial())$fitted.values
    kappa <- 1 - d * (1 - z) / (1 - p) - (1 - d) * z / p
    for (cell in seq_along(cells)) { i <- cells[[cell]]; kappa[i] <- lm.wfit(bases[[cell]], kappa[i], w[i])$fitted.values }
    weight <- w * pmax(kappa, 0); kept <- weight > 0
    scaled <- W[kept, ] * weight[kept]; outcome <- y[kept] * weight[kept]
    list(weight = weight, b = lapply(taus, function(tau) suppressWarnings(rq.fit.pfn(scaled, outcome, tau))$coefficients))
  }
  point <- estimate(rep(1, length(y)))
  report("R: glm.fit, lm.wfit, rq.fit.pfn", timed(function() estimate(rexp(length(y))))$seconds,
         mean(mapply(function(b, tau) loss(W, b, tau, point$weight), point$b, taus)))
}

if (arguments[1] == "read") report("data.table fread", read$seconds, NA) else get(arguments[1])()
