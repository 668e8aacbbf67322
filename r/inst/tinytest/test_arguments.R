source("helpers.R", local = TRUE)

# Every call that base::sample takes gives what it would, and leaves the same random state.
for (call in expression(
  sample(1:10), sample(5), sample(1:10, 3, TRUE), sample(1:10, , TRUE), sample(runif(4), rpois(1, 1) %% 4),
  sample(size = 2, x = letters), sample(3, x = 11:20), sample(2, 9, rep = TRUE, p = c(0.9, 0.1)),
  sample("kou-a"), sample("model.R", 1), sample(list(name = "cube", dim = 2)), sample(c(sin, cos), 1),
  sample(NULL), sapply(2:4, sample), do.call(sample, list(1:5, size = 2)))) {
  outcome <- function(f) {
    set.seed(1)
    list(eval(call, list(sample = f)), runif(1))
  }
  expect_identical(outcome(modebench::sample), outcome(base::sample), info = deparse(call))
}
expect_error(sample(1:3, 5), "larger than the population")

bowl <- function(x) -sum(x^2) / 2
local({
  saved <- Sys.getenv(c("PATH", "MODEBENCH_COMMAND"))
  on.exit(do.call(base::Sys.setenv, as.list(saved)))
  base::Sys.setenv(PATH = tempdir(), MODEBENCH_COMMAND = "")
  expect_error(sample(bowl, dim = 1, box = c(-1, 1)), "not on the PATH.*meson install.*MODEBENCH_COMMAND",
               class = "modebench_error")
  base::Sys.setenv(MODEBENCH_COMMAND = tempdir())
  expect_error(load_run("."), "which is not a program")
})

# Names decide over order.
described <- function(...) {
  given <- list(...)
  given[setdiff(modebench:::model_keywords, names(given))] <- list(NULL)
  modebench:::describe_parameters(given)
}
shape <- described(names = c("a", "b[1]", "b[2]"), lower = c(b = 0), upper = c(`b[2]` = 9, a = 7),
                   box = list(b = c(1, 2), a = c(-3, 3)), start = list(b = c(1.5, 1.75), a = 0),
                   modes = cbind(`b[1]` = 1:2, `b[2]` = 3:4, a = 5:6))
expect_equal(lapply(shape$options[c("lower", "upper")], unclass),
             list(lower = c(-Inf, 0, 0), upper = c(7, Inf, 9)))
expect_equal(unlist(shape$options$box), c(-3, 1, 1, 3, 2, 2))
expect_equal(unlist(shape$options$modes), c(5, 1, 3, 6, 2, 4))
expect_equal(shape$start, c(0, 1.5, 1.75))
expect_equal(unclass(described(bounds = data.frame(lower = c(0, 10), upper = c(5, 20)))$options$upper),
             c(5, 20))
expect_equal(described(priors = list(k = 3, "m[2]" = c(0, 9), s = "exponential(1)"),
                       start = list(s = 1, m = 2:3))$start, c(2, 3, 1))

if (!has_command) exit_file("the modebench command is not installed")
refused <- function(code, saying) expect_error(code, saying, class = "modebench_error")
refused(sample(bowl), "say where to search")
refused(sample(bowl, box = c(-1, 1)), "dim: give the number")
refused(sample(bowl, dim = 1, box = 0:1, cores = 2), "cores is not an argument.*use threads")
refused(sample(bowl, 100, 1:3, dim = 1, box = 0:1), "may go without a name")
refused(sample(bowl, box = list(c(0, 1), c(10, 20))), "two corners")
refused(sample(bowl, bounds = list(lower = c(0, 10), upper = c(5, 20))), "two corners")
refused(sample(bowl, bounds = rbind(lower = c(0, 10), upper = c(5, 20))), "two corners")
refused(sample(bowl, bounds = data.frame(mu = c(-5, 5), sigma = c(0, 10))), "or in each column")
refused(sample(bowl, lower = c(a = 0, b = 0), upper = c(b = 1, a = 2)), "another order")
refused(sample(bowl, bounds = list(a = 0:1), start = c(b = 0), names = "a"), "b is none of the parameters")
refused(sample(bowl, priors = "a ~ normal(0, 1)", start = c(a = 0)), "names need priors = list")
refused(sample(bowl, priors = list(a = dnorm)), "prior that is an R function")
refused(sample(bowl, priors = "missing.priors"), "neither a file nor")
refused(sample(bowl, priors = list(a = 0:1), lower = 0), "lower: the priors say that")
refused(sample(function(x, weights) 0, weights = 1:3, dim = 1, box = 0:1), "args = list\\(weights")
refused(sample(bowl, dim = 1, box = 0:1, seed = 1.5), "seed: expected a whole number")
refused(sample(bowl, dim = 1, box = 0:1, resume = TRUE), "give the run's folder")
refused(sample("cube", dim = 3), "dim: only for a function")
refused(compare(bowl, "ram", dim = 1, box = 0:1), "budget: this argument is required")
refused(compare("kou-a", "rma", 100), "^unknown kernel 'rma'; did you mean 'ram'")
refused(sample(bowl, priors = list(a = "dnorm(0, 1)")), "^priors: line 1.*unknown distribution")
refused(sample(bowl, bounds = list(a = 0:1), periodic = 2), "their places from 1")
