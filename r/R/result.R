# Reads a run's folder.

read_result <- function(folder) {
  report <- report_on(folder)
  summary <- jsonlite::parse_json(read_text(file.path(folder, "summary.json")))
  results <- summary$results
  result <- list(metrics = frame_of(lapply(results, figures_of)), runs = runs_of(results),
                 warnings = warnings_of(summary), folder = normalizePath(folder), summary = summary)
  sampled <- length(results) == 1 &&
    (identical(summary$suite$name, "sample") || !is.null(results[[1]]$diagnostics))
  answer <- if (sampled) posterior_of(folder, summary) else list(verdicts = verdicts_of(summary))
  kind <- if (sampled) "modebench_sample" else "modebench_comparison"
  structure(c(answer, result), report = report, class = c(kind, "modebench_result"))
}

# Rows may lack columns. What is null in JSON is NA.
frame_of <- function(rows, columns = unique(unlist(lapply(rows, names)))) {
  list2DF(sapply(columns, simplify = FALSE, function(column) {
    values <- unlist(lapply(rows, function(row) row[[column]] %||% NA), use.names = FALSE)
    if (is.null(values) || all(is.na(values))) as.double(values) else values
  }), length(rows))
}

# Plain values as they are, and a statistic as NAME, NAME_sd and NAME_se.
figures_of <- function(item) {
  item <- c(item, item[["counters"]], item[["estimates"]], item[["timing"]])
  plain <- Filter(function(value) !is.null(value) && !is.list(value), item)
  for (name in names(Filter(function(value) is.list(value) && "se" %in% names(value), item))) {
    # A kernel's own log_z_se is what it states, and not the error of its replicates' mean.
    column <- if (name == "log_z_se") "stated_log_z_se" else name
    plain[paste0(column, c("", "_sd", "_se"))] <- item[[name]][c("mean", "sd", "se")]
  }
  plain[names(plain) != "about"]
}

runs_of <- function(results) {
  frame_of(unlist(recursive = FALSE, lapply(results, function(result) {
    lapply(result$runs, function(run) {
      run$replicate <- run$replicate + 1
      c(result[c("experiment", "kernel")], figures_of(run))
    })
  })))
}

verdicts_of <- function(summary) {
  rows <- lapply(summary$verdicts, function(verdict) {
    unranked <- lapply(verdict$unranked, c, call = "unranked")
    lapply(c(verdict$ranking, unranked), c, verdict[c("experiment", "metric")])
  })
  frame_of(unlist(rows, recursive = FALSE), c("experiment", "kernel", "metric", "value", "rank",
                                              "ratio", "low", "high", "call", "reason"))
}

warnings_of <- function(summary) {
  several <- length(summary$experiments) > 1
  from <- function(item, place) {
    texts <- as.character(unlist(item$warnings))
    if (length(place)) sprintf("%s: %s", toString(place), texts) else texts
  }
  as.character(unlist(c(
    lapply(summary$skipped, function(item) paste0("skipped ", item$experiment, ": ", item$reason)),
    lapply(summary$experiments, function(item) from(item, if (several) item$name)),
    lapply(summary$results, function(item) {
      from(item, c(if (several) item$experiment, if (length(summary$results) > 1) item$kernel))
    }))))
}

posterior_of <- function(folder, summary) {
  result <- summary$results[[1]]
  experiment <- summary$experiments[[1]]
  answer <- result$posterior
  modes <- answer$modes
  variables <- as.character(c(experiment$names, experiment[["derived"]]))
  draws <- if (!is.null(result$diagnostics)) read_chains(folder, result, experiment, variables)
  parameters <- frame_of(result$diagnostics$parameters)
  names(parameters)[names(parameters) == "name"] <- "variable"
  list(draws = draws, log_z = answer[["log_z"]] %||% NA_real_,
       log_z_se = answer[["log_z_se"]] %||% NA_real_, ess = answer[["ess"]] %||% NA_real_,
       modes = cbind(mode = seq_along(modes), frame_of(modes, c("mass", "mass_se"))),
       by_mode = by_mode(modes, variables), parameters = parameters,
       labels = if (length(modes) && length(draws)) read_labels(folder, dim(draws), length(modes)))
}

by_mode <- function(modes, variables) {
  figures <- c(mean = "location", sd = "sd", q5 = "q5", median = "median", q95 = "q95")
  rows <- lapply(seq_along(modes), function(k) {
    values <- lapply(figures, function(key) c(modes[[k]][[key]], modes[[k]][["derived"]][[key]]))
    lapply(seq_along(values$mean), function(j) {
      c(list(mode = k, variable = variables[j]), lapply(values, `[[`, j))
    })
  })
  frame_of(unlist(rows, recursive = FALSE), c("mode", "variable", names(figures)))
}

print.modebench_result <- function(x, ...) {
  lines <- attr(x, "report")
  writeLines(if (l10n_info()$`UTF-8`) lines else gsub("\u00b1", "+-", lines))
  count <- length(x$warnings)
  if (count)
    cat(sprintf("  It gave %d warning%s: see $warnings.\n", count, if (count > 1) "s" else ""))
  invisible(x)
}

as.data.frame.modebench_sample <- function(x, ...) {
  data.frame(modes = nrow(x$modes), log_z = x$log_z, log_z_se = x$log_z_se, ess = x$ess,
             evaluations = sum(x$runs$evaluations), warnings = length(x$warnings))
}

as.data.frame.modebench_comparison <- function(x, ...) x$verdicts

as_draws.modebench_sample <- function(x, ...) {
  x$draws %||% refuse("this run has no draws: see its $warnings")
}
