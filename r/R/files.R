# Reads the draws in a run's folder, and refuses files that no longer agree with its summary.

# In UTF-8, or in the UTF-16 that some editors save.
read_text <- function(path) {
  if (!is_file(path)) changed(path, "it is missing")
  bytes <- readBin(path, "raw", file.size(path))
  mark <- paste(utils::head(bytes, 3), collapse = "")
  if (mark == "efbbbf") bytes <- bytes[-(1:3)]
  text <- iconv(list(bytes), if (grepl("^(fffe|feff)", mark)) "UTF-16" else "latin1", "UTF-8")
  if (!any(bytes == 0) && validUTF8(plain <- rawToChar(bytes))) text <- plain
  Encoding(text) <- "UTF-8"
  text
}

changed <- function(path, how) {
  refuse(path, " has changed since the run: ", how, ". The call that made it, with resume = TRUE, ",
         "writes it again")
}

read_numbers <- function(path, rows, columns, headings = 0) {
  numbers <- tryCatch({
    text <- gsub("\r", "\n", read_text(path), fixed = TRUE, useBytes = TRUE)
    lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
    lines <- gsub('[,;"]', " ", lines, perl = TRUE, useBytes = TRUE)
    lines <- lines[!grepl("^\\s*(#|$)", lines, perl = TRUE, useBytes = TRUE)]
    scan(text = lines[seq_along(lines) > headings], what = rep(list(0), columns),
         multi.line = FALSE, quiet = TRUE)
  }, simpleError = function(condition) changed(path, conditionMessage(condition)))
  if (any(lengths(numbers) != rows))
    changed(path, sprintf("it had %d rows of %d numbers", rows, columns))
  matrix(unlist(numbers), rows)
}

read_chains <- function(folder, result, experiment, variables) {
  columns <- result$diagnostics$parameters
  runs <- Filter(function(run) isTRUE(run$draws > 0) && is.null(run[["error"]]), result$runs)
  draws <- array(0, c(result$diagnostics$draws, length(runs), length(columns)),
                 list(NULL, NULL, c("lp__", variables)))
  for (k in seq_along(runs)) {
    path <- file.path(folder, sprintf("chain-%d.csv", runs[[k]]$replicate + 1))
    draws[, k, ] <- read_numbers(path, nrow(draws), length(columns), headings = 1)
  }
  # An angle's figures are circular.
  angles <- vapply(experiment$angles, function(angle) angle$index + 2, 0)
  for (j in setdiff(seq_along(columns), angles)) {
    for (figure in Filter(function(name) !is.null(columns[[j]][[name]]), c("median", "mean"))) {
      was <- columns[[j]][[figure]]
      now <- if (figure == "mean") mean(draws[, , j]) else stats::median(draws[, , j])
      if (!isTRUE(abs(now - was) <= 1e-9 * abs(was) + 1e-6 * (columns[[j]]$sd %||% Inf)))
        changed(file.path(folder, "chain-*.csv"),
                sprintf("column %d no longer has the %s of %s", j, figure, columns[[j]]$name))
    }
  }
  posterior::as_draws_array(draws)
}

read_labels <- function(folder, shape, count) {
  path <- file.path(folder, "modes.txt")
  labels <- read_numbers(path, shape[1], shape[2])
  if (!all(labels %in% seq_len(count))) changed(path, paste("it had numbers from 1 to", count))
  array(as.integer(labels), dim(labels))
}
