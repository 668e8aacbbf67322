source("helpers.R", local = TRUE)
if (!has_command) exit_file("the modebench command is not installed")

# The data see only |mu|, so each sign is a conjugate normal model, cut at 0.
y <- c(2.1, 1.4, 2.6, 1.9, 2.2, 1.8)
likelihood <- function(mu, y, t) sum(dnorm(y, abs(mu), t, log = TRUE))
precision <- length(y) / 0.5^2 + 1 / 2^2
centres <- (sum(y) / 0.5^2 + c(1, -1) / 2^2) / precision
evidences <- vapply(1:2, function(k) {
  exp(likelihood(centres[k], y, 0.5)) * dnorm(centres[k], c(1, -1)[k], 2) * sqrt(2 * pi / precision) *
    pnorm(centres[k] * sqrt(precision))
}, 0)
expect_silent(fit <- sample(likelihood, y = y, t = 0.5, priors = list(mu = "normal(1, 2)"), seed = 1,
                            threads = 2, derived = list(scaled = function(mu, t) mu / t)))
expect_equal(nrow(fit$modes), 2)
expect_true(standard_errors(fit$log_z, log(sum(evidences)), fit$log_z_se) < 4.5)
expect_true(standard_errors(fit$modes$mass, evidences / sum(evidences), fit$modes$mass_se) < 4.5)
expect_true(fit$log_z_se < 0.03 && all(fit$modes$mass_se < 0.02))
within <- fit$by_mode[fit$by_mode$variable == "mu", ]
expect_true(standard_errors(within$mean, centres * c(1, -1),
                            1 / sqrt(precision * fit$ess * fit$modes$mass)) < 4.5)
expect_equal(fit$by_mode$mean[fit$by_mode$variable == "scaled"], within$mean / 0.5)

expect_true(posterior::is_draws_array(fit$draws))
expect_equal(posterior::variables(fit$draws), c("lp__", "mu", "scaled"))
expect_equal(posterior::nchains(fit$draws), 4)
draws <- posterior::as_draws_df(fit)
expect_equal(as.vector(fit$labels), ifelse(draws$mu > 0, 1, 2))
expect_equal(draws$lp__[1], likelihood(draws$mu[1], y, 0.5) + dnorm(draws$mu[1], 1, 2, log = TRUE))
expect_equal(fit$parameters$rhat[2], posterior::rhat(posterior::extract_variable_matrix(fit, "mu")))
expect_equal(as.data.frame(fit)[c("modes", "log_z")], data.frame(modes = 2, log_z = fit$log_z))
expect_stdout(print(fit), "model: 2 modes, and log Z")
expect_null(fit$folder)

# Half of a normal, by an exact gradient.
half <- function(x) -x[["a"]]^2 / 2 - (x[["b"]] - 3)^2 / 8
fit <- quietly(sample(half, gradient = function(a, b) c(b = (3 - b) / 4, a = -a), kernel = "nuts",
                      bounds = list(a = c(0, Inf), b = c(-Inf, Inf)), box = c(0, 5), budget = 8000,
                      seed = 1, threads = 2))
expect_true(standard_errors(fit$parameters$mean[-1], c(sqrt(2 / pi), 3), fit$parameters$mcse_mean[-1]) < 4.5)
expect_true(all(fit$parameters$mcse_mean[-1] < 0.12) && min(column(fit, "a")) > 0)
expect_true(fit$metrics$gradients > 2600 && is.na(fit$log_z))

# Small steps never leave their mode, which errs by at least twice the other's mass.
mixture <- function(x) log(0.7 * dnorm(x[, 1], 4, 0.5) + 0.3 * dnorm(x[, 1], -4, 0.5))
race <- quietly(compare(mixture, list("ram:scale=6", "small, slow" = "metropolis:scale=0.05"), 4000,
                        vectorized = TRUE, dim = 1, box = c(-8, 8), start = 4, modes = c(4, -4),
                        weights = c(0.7, 0.3), replicates = 10, seed = 1, threads = 2))
expect_equal(race$verdicts[c("kernel", "call")],
             data.frame(kernel = c("ram", "small, slow"), call = c("best", "worse")))
expect_equal(race$verdicts$value[2], 0.6)
expect_equal(race$metrics$frequency_error, race$verdicts$value)
expect_equal(race$runs$evaluations, rep(4000, 20))
expect_identical(as.data.frame(race), race$verdicts)
shares <- race$summary$results[[1]]$mode_frequencies[[1]]
expect_true(standard_errors(shares$mean, 0.7, shares$se) < 4.5 && shares$se < 0.03)
expect_stdout(print(race), "ram is best")

race <- compare("kou-a", list(list(name = "ram", scale = 4), "exact"), 1000, replicates = 3, seed = 1)
expect_equal(race$verdicts$call[race$verdicts$kernel == "exact"], "unranked")

# Neither the number of workers nor the function's form changes a draw; the seed does.
run <- function(f, ...) {
  quietly(sample(f, 300, priors = list("m[2]" = "normal(0, 1)", s = c(1, 2)), ...))$draws
}
by_point <- function(x) -(x[1] - x[2]) * (x[1] - x[2]) * x[3]
set.seed(7)
first <- run(by_point, threads = 1)
after <- runif(1)
set.seed(7)
expect_identical(run(function(s, m) -(m[, 1] - m[, 2]) * (m[, 1] - m[, 2]) * s, vectorized = TRUE,
                     threads = 2), first)
expect_identical(runif(1), after)
state <- .Random.seed
expect_false(identical(run(by_point, threads = 1, seed = 2^53 - 1), first))
expect_identical(.Random.seed, state)
expect_equal(posterior::variables(first), c("lp__", "m[1]", "m[2]", "s"))

# deriv() orders its gradient as it was asked to, which is not the parameters' order here.
both <- deriv(~ -a^2 / 2 - 2 * b^2, c("b", "a"), function.arg = TRUE)
slide <- function(...) {
  quietly(sample(..., names = c("a", "b"), box = c(-2, 2), kernel = "mala", budget = 200, chains = 1,
                 seed = 1))$draws
}
plain <- slide(function(a, b) -a^2 / 2 - 2 * b^2, gradient = function(x) c(-x[[1]], -4 * x[[2]]))
expect_equal(slide(both, gradient = TRUE), plain)
expect_equal(slide(both, gradient = TRUE, vectorized = TRUE), plain)

# An angle whose mode lies across its ends, a fixed value, and a quantity that is not always a number.
fit <- quietly(sample(function(phase, k) k * cos(phase), priors = list(k = 4, phase = c(0, 2 * pi)),
                      periodic = "phase", derived = list(odd = function(phase) if (phase > 3) NaN else Inf),
                      budget = 1000, seed = 1, threads = 1))
expect_equal(nrow(fit$modes), 1)
expect_true(standard_errors(fit$log_z, log(besselI(4, 0)), fit$log_z_se) < 4.5 && fit$log_z_se < 0.03)
expect_identical(is.nan(column(fit, "odd")), column(fit, "phase") > 3)
