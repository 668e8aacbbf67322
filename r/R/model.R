# Takes a function from this session to the command's workers, each of which is a new R process.

model_keywords <- c("priors", "bounds", "lower", "upper", "box", "dim", "names", "periodic",
                    "gradient", "gradient_cost", "vectorized", "derived", "args", "modes",
                    "weights")

# What a model's file calls modebench_model.
model_of <- function(given, priors, named) {
  gradient <- given$gradient
  if (!is.null(gradient) && !is.function(gradient) && !isTRUE(gradient) && !isFALSE(gradient))
    refuse("gradient: expected a function, or TRUE if the target returns it with its value")
  derived <- given$derived
  if (length(derived) && !(all_named(derived) && all(vapply(derived, is.function, NA))))
    refuse("derived: expected a named list of functions")
  kind <- if (is.null(given$priors)) "log_density" else "log_likelihood"
  model <- list(priors = priors, derived = if (length(derived)) derived, periodic = given$periodic,
                args = given$args[sorted(as.character(names(given$args)))],
                vectorized = given$vectorized, named = named)
  if (!isTRUE(gradient)) model[[kind]] <- given$target
  model[[paste0(kind, "_gradient")]] <-
    if (isTRUE(gradient)) given$target else if (is.function(gradient)) gradient
  model
}

# The path, if the priors are in a file.
check_priors <- function(priors) {
  if (is.null(priors)) return(NULL)
  if (is.character(priors) && is.null(names(priors))) {
    if (is_text(priors) && suppressWarnings(is_file(priors))) return(normalizePath(priors))
    if (any(grepl("[~=]", sub("^~/", "", priors)))) return(NULL)
    refuse("priors: ", shown(priors), ' is neither a file nor lines such as "mu ~ normal(0, 1)"')
  }
  fits <- function(prior) is_text(prior) || (is.numeric(prior) && length(prior) %in% 1:2)
  if (!all_named(priors) || !all(vapply(priors, fits, NA)))
    refuse('priors: expected a named list of distributions, ranges and fixed numbers, as in ',
           'list(mu = "normal(0, 1)", t = c(0, 5), k = 3). For a prior that is an R function, add ',
           "it to the log likelihood, and give bounds or a box")
}

# The experiment's `target` and `start`; the `survey`; and what to do `meanwhile`, as it runs.
write_model <- function(given, scratch) {
  priors_file <- check_priors(given$priors)
  parameters <- describe_parameters(given)
  model <- model_of(given, if (is.null(priors_file)) given$priors, parameters$named)
  s <- survey(model, scratch)
  save_session(s, model, file.path(scratch, "session"))
  # The command knows a model by the content of this file, which is thus the digest.
  writeLines(c(paste("#", s$digest), "modebench_model <- modebench:::restore_session()"),
             file.path(scratch, "model.R"))
  options <- c(parameters$options, list(
    priors = priors_file, gradient_cost = given$gradient_cost,
    weights = if (!is.null(given$weights)) I(unname(numbers_of(given$weights, "weights")))))
  list(target = c(list(name = "model.R"), Filter(Negate(is.null), options)),
       start = parameters$start, survey = s,
       meanwhile = if (needs_witness(s)) function() check_witness(model, s, scratch))
}

# The variables that the survey did not reach. R passes over a value when it looks for a function,
# so one that shares a function's name is let be.
unreached <- function(s, env) {
  k <- place_of(s, env)
  Filter(function(name) {
    !exists(name, parent.env(env), mode = "function") ||
      (identical(env, globalenv()) && is.function(value_in(env, name)))
  }, setdiff(ls(env), s$used[[k]]))
}

save_session <- function(s, model, path) {
  attached <- setdiff(.packages(), c("base", if (!"modebench" %in% s$packages) "modebench"))
  packages <- union(attached, intersect(c(s$packages, s$namespaces), loadedNamespaces()))
  packages <- setdiff(packages, "base")
  guarded <- Filter(function(env) {
    identical(topenv(env), globalenv()) && !environmentIsLocked(env) && !on_search_path(env)
  }, unique(c(globalenv(), s$scopes)))
  settings <- Filter(is.atomic, options())
  settings[c("echo", "verbose", "warn", "encoding", "OutDec")] <- NULL
  stream <- file(path, "wb")
  on.exit(close(stream))
  # The packages come first, as reading the values may load them.
  serialize(list(paths = .libPaths(), attached = attached, needed = s$packages,
                 libraries = s$libraries, homes = sapply(packages, function(package) {
                   dirname(find.package(package, quiet = TRUE))
                 }, simplify = FALSE)), stream)
  suppressWarnings(serialize(
    list(model = model, globals = s$globals, attached = s$attached, registered = s$registered,
         witnessed = needs_witness(s), options = settings,
         guarded = guarded, unreached = lapply(guarded, unreached, s = s)),
    stream, xdr = FALSE, refhook = function(reference) {
      for (symbol in s$symbols) if (identical(symbol$pointer, reference)) return(symbol$source)
    }))
}

# Runs in a worker.
restore_session <- function() {
  scratch <- Sys.getenv("MODEBENCH_R_SESSION")
  stream <- file(file.path(scratch, "session"), "rb")
  on.exit(close(stream))
  restore_packages(unserialize(stream))
  saved <- unserialize(stream, refhook = symbol_from)
  options(saved$options)
  # What was attached is never assigned to, so the global environment will do for it.
  list2env(c(saved$attached, saved$globals), globalenv())
  for (home in names(saved$registered))
    list2env(as.list(saved$registered[[home]]), asNamespace(home)[[".__S3MethodsTable__."]])
  if (any(grepl("^\\.__", names(saved$globals)))) methods::cacheMetaData(globalenv())
  for (k in seq_along(saved$guarded))
    for (name in saved$unreached[[k]]) guard(name, saved$guarded[[k]], scratch)
  model <- saved$model
  for (kind in if (saved$witnessed) grep("^log_", names(model), value = TRUE))
    model[[kind]] <- witnessed(saved$model, kind, scratch)
  model
}

restore_packages <- function(saved) {
  .libPaths(saved$paths)
  for (package in rev(names(saved$homes))) {
    tryCatch(suppressWarnings(suppressMessages({
      namespace <- loadNamespace(package, c(saved$homes[[package]], .libPaths()))
      if (package %in% saved$attached && !package %in% .packages()) attachNamespace(namespace)
    })), error = function(condition) if (package %in% saved$needed) stop(condition))
  }
  for (path in saved$libraries) dyn.load(path)
}

# A variable that is no part of the model's identity must not reach its value, nor may a package's
# of the same name stand in for it. An error would be lost in the model's own tryCatch().
guard <- function(name, env, scratch) {
  force(name)
  if (exists(name, env, inherits = FALSE)) rm(list = name, envir = env)
  makeActiveBinding(name, function(value) {
    writeLines(name, file.path(scratch, "unreached"))
    quit("no", 1)
  }, env)
}
