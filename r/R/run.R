# Runs one experiment, as a suite: JSON carries names and paths that flags would need quoted.

run_experiment <- function(name, given, experiment) {
  find_command()
  out <- if (!is.null(given$out)) path_of(given$out, "out")
  if (given$resume && is.null(out)) refuse("resume: give the run's folder as out")
  seed <- seed_of(given, out)
  scratch <- tempfile("modebench", tempdir(check = TRUE))
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  folder <- out %||% file.path(scratch, "run")

  model <- if (is.function(given$target)) write_model(given, scratch) else named_target(given)
  experiment <- c(experiment, list(
    name = if (is.function(given$target)) "model", target = model$target, warmup = given$warmup,
    start = if (length(model$start)) I(model$start)))
  suite <- file.path(scratch, "suite.json")
  writeLines(useBytes = TRUE, con = suite, enc2utf8(jsonlite::toJSON(
    list(name = name, experiments = list(Filter(Negate(is.null), experiment))),
    auto_unbox = TRUE, digits = I(17), na = "string", null = "null")))
  words <- c("run", suite, "--out", folder, "--data", getwd(), "--no-mpi",
             "--seed", sprintf("%.0f", seed), if (given$resume) "--resume",
             if (given$force) "--force", if (!is.null(given$threads))
               c("--threads", whole_number(given$threads, "threads", 1, 1024)))

  keeping_random_state({
    ended <- withCallingHandlers(
      watch_command(words, scratch, given$progress, experiment[["name"]], model$meanwhile),
      interrupt = function(condition) {
        if (!is.null(out))
          message("\nStopping. The same call with resume = TRUE goes on from here.")
      })
    # Failed replicates are part of a result, and come as warnings.
    if (ended$status != 0 && !grepl("(^|\n)[0-9]+ replicates? failed$", ended$error)) {
      raise_warnings(ended$warnings)
      refuse(explain(ended, scratch, model$survey))
    }
    result <- read_result(folder)
  })
  result["folder"] <- list(if (!is.null(out)) result$folder)
  if (sum(result$metrics$failed) == sum(result$metrics$replicates))
    refuse(paste(c(result$warnings, ended$warnings), collapse = "\n"))
  result$warnings <- c(result$warnings, ended$warnings)
  raise_warnings(result$warnings)
  result
}

named_target <- function(given) {
  target <- unit_of(given$target, "target")
  is_set <- function(value) length(value) && !isFALSE(value)
  misplaced <- names(Filter(is_set, given[model_keywords]))
  if (length(misplaced))
    refuse(toString(misplaced), ": only for a function. Give any other target its own options, as ",
           'in "cube:dim=5" or list(name = "model.R", dim = 2, box = c(-10, 10))')
  start <- numbers_of(given$start, "start")
  if (!is.null(names(start))) refuse("start: give it in the target's order, without names")
  list(target = target, start = start)
}

# R's generator gives it, so that set.seed() holds; but a stored run keeps its own.
seed_of <- function(given, out) {
  if (!is.null(given$seed)) return(whole_number(given$seed, "seed", 0, 2^53 - 1))
  drawn <- sample.int(.Machine$integer.max, 1)
  journal <- file.path(out, "journal")
  if (!given$resume || !is_file(journal)) return(drawn)
  manifest <- sub("^[0-9a-f]+ ", "", readLines(journal, 1, warn = FALSE))
  tryCatch(jsonlite::parse_json(manifest)$summary$seed, error = function(condition) NULL) %||% drawn
}

# The command's error, in the words of this package.
explain <- function(ended, scratch, survey) {
  unreached <- file.path(scratch, "unreached")
  if (file.exists(unreached)) {
    name <- readLines(unreached)[1]
    return(paste0("the function finds `", name, "` in a way that cannot be seen in its code, as ",
                  "by a computed name. Write `", name, "` on a line of its own at the top of the ",
                  "function, or pass it as an argument"))
  }
  text <- gsub("\n  eval(call, caller)", "", ended$error, fixed = TRUE) # those of witnessed()
  if (!nzchar(text)) return(paste("the modebench command ended with status", ended$status))
  if (!is.null(survey) && grepl("^cannot resume .*the target's plug-in has changed", text)) {
    uses <- c(survey$named, sprintf("package %s", survey$contributed))
    uses <- if (length(uses)) paste0(" (", toString(uses, 300), ")")
    return(paste0(sub(": experiment 'model'.*", "", text), ": the model has changed: its code, ",
                  "its arguments or priors, or something that it uses", uses,
                  ". Undo that, or start again with force = TRUE in place of resume = TRUE"))
  }
  parts <- regmatches(text, regexpr("\n", text), invert = TRUE)[[1]]
  first <- gsub(paste0(scratch, "/"), "", parts[1], fixed = TRUE)
  first <- sub("^suite.json:1: (experiments\\[0\\][.:] ?)?(kernels\\[[0-9]+\\]: )?", "", first)
  first <- sub("^target[.:] ?", "", first)
  if (!is.null(survey)) first <- gsub("(experiment 'model'|target 'model.R'|^model.R): ", "", first)
  first <- gsub("--(resume|force)\\b", "\\1 = TRUE", sub("another --out", "another out", first))
  if (!is.null(survey)) {
    first <- sub("box=[low,high]", "box = c(low, high)", first, fixed = TRUE)
    first <- sub("^periodic: '.*' is neither.*",
                 "periodic: expected the names of parameters, or their places from 1", first)
  }
  paste(c(first, parts[-1], if (isTRUE(survey$pointers) && ended$status == 1) pointer_advice),
        collapse = "\n")
}
