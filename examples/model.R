# The posterior of model.c, as an R likelihood with priors:
#     modebench sample --target examples/model.R
y <- c(1.1, 2.9, 5.2, 6.8, 9.1)

priors <- list(slope = "normal(1, 2)", intercept = "normal(0, 2)")

log_likelihood <- function(slope, intercept) {
  misfit <- (y - abs(slope) * 0:4 - intercept) / 0.3
  -sum(misfit^2) / 2
}
