# Prints the nanoseconds an evaluation of mcmc::metrop on kou-a.
# Arguments: the log density at (3, 3), to check this one against; then x1 and x2 of each mean.
given <- as.numeric(commandArgs(trailingOnly = TRUE))
means <- matrix(given[-1], nrow = 2)
across <- means[1, ]
along <- means[2, ]
constant <- -log(ncol(means) * 2 * pi * 0.01)

log_density <- function(x) {
  terms <- -50 * ((x[1] - across)^2 + (x[2] - along)^2)
  top <- max(terms)
  constant + top + log(sum(exp(terms - top)))
}
stopifnot(abs(log_density(c(3, 3)) - given[1]) < 1e-9)

steps <- 1e5
seconds <- replicate(7, system.time(
  mcmc::metrop(log_density, c(0.5, 0.5), nbatch = steps, scale = 4))[["elapsed"]])
cat(1e9 * min(seconds) / steps, "\n")
