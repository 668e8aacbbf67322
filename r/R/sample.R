# The dots come first because R matches abbreviations to any argument before them: a model's own
# `t = times` would be taken for `target`, and `k = 3` for `kernels`.

sample <- function(..., target, budget = NULL, ess = NULL, kernel = "auto", chains = 4,
                   draws = NULL, warmup = NULL, start = NULL, priors = NULL, bounds = NULL,
                   lower = NULL, upper = NULL, box = NULL, dim = NULL, names = NULL,
                   periodic = NULL, gradient = NULL, gradient_cost = NULL, vectorized = FALSE,
                   derived = NULL, args = NULL, modes = NULL, weights = NULL, seed = NULL,
                   threads = getOption("mc.cores"), out = NULL, resume = FALSE, force = FALSE,
                   progress = interactive()) {
  # base::sample() takes neither a function nor any of the keywords above.
  if (nargs() == ...length() && (!nargs() || missing(..1) || !is.function(..1)))
    return(base::sample(...))
  given <- gather_arguments(sample, environment(), list(...), c("target", "budget"), "target")
  limits <- budget_of(given$budget)
  if (!is.null(ess) || !length(limits)) limits$ess <- ess %||% 2000
  run_experiment("sample", given, list(
    kernels = list(unit_of(kernel, "kernel")), budget = limits,
    replicates = whole_number(chains, "chains", 1, 1e5),
    draws = draws %||% if (is.null(limits$ess)) 10000))
}

compare <- function(..., target, kernels, budget, replicates = 20, metric = NULL,
                    warmup = NULL, start = NULL, priors = NULL, bounds = NULL,
                    lower = NULL, upper = NULL, box = NULL, dim = NULL, names = NULL,
                    periodic = NULL, gradient = NULL, gradient_cost = NULL, vectorized = FALSE,
                    derived = NULL, args = NULL, modes = NULL, weights = NULL, seed = NULL,
                    threads = getOption("mc.cores"), out = NULL, resume = FALSE, force = FALSE,
                    progress = interactive()) {
  leading <- c("target", "kernels", "budget")
  given <- gather_arguments(compare, environment(), list(...), leading, leading)
  run_experiment("compare", given, list(
    kernels = kernels_of(given$kernels), budget = budget_of(given$budget), metric = metric,
    replicates = whole_number(replicates, "replicates", 1, 1e5)))
}

load_run <- function(folder) {
  folder <- path_of(folder, "folder")
  if (basename(folder) == "summary.json") folder <- dirname(folder)
  if (!file.exists(file.path(folder, "summary.json")) && file.exists(file.path(folder, "journal")))
    refuse(folder, ": the run has not ended. Go on with it by resume = TRUE")
  result <- keeping_random_state(read_result(folder))
  if (!result$summary$complete)
    result$warnings <- c(paste0(folder, ": the run was stopped, and this is only what had ",
                                "finished. Go on with it by resume = TRUE"), result$warnings)
  raise_warnings(result$warnings)
  result
}
