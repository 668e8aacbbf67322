# Compiled code and packages may keep a state that no survey sees, such as data given to them
# earlier. A worker would silently lack it. So for such a model, a worker holds its first finite
# value back until this session has found the same.

needs_witness <- function(s) {
  length(s$libraries) || length(s$symbols) || length(s$contributed)
}

numbers_in <- function(value) {
  tryCatch(suppressWarnings(as.double(unlist(value))), error = function(condition) NA)
}

# In a worker: a function with the same arguments as model[[kind]].
witnessed <- function(model, kind, scratch) {
  f <- model[[kind]]
  approved <- FALSE
  relay <- function() {
    call <- sys.call(-1)
    caller <- parent.frame(2)
    call[[1]] <- f
    value <- eval(call, caller)
    if (approved || !any(is.finite(numbers_in(value)))) return(value)
    call[[1]] <- list
    arguments <- eval(call, caller)
    draft <- tempfile(tmpdir = scratch)
    further <- names(arguments) %in% names(model$args)
    saveRDS(list(kind = kind, numbers = numbers_in(value), further = names(arguments)[further],
                 point = if (any(further)) arguments[!further] else arguments), draft)
    file.rename(draft, file.path(scratch, "witness"))
    while (!file.exists(file.path(scratch, "approved"))) Sys.sleep(0.02)
    approved <<- TRUE
    value
  }
  as.function(c(formals(args(f)), as.call(list(relay))))
}

check_witness <- function(model, s, scratch) {
  paths <- file.path(scratch, c("witness", "approved"))
  if (!identical(file.exists(paths), c(TRUE, FALSE))) return()
  witness <- readRDS(paths[1])
  here <- function() {
    arguments <- c(witness$point, model$args[witness$further])
    without_trace(s, numbers_in(do.call(model[[witness$kind]], arguments, quote = TRUE)))
  }
  agree <- function(a, b) isTRUE(all.equal(a, b, tolerance = 1e-9))
  # The command has its own warning for a function that is not repeatable.
  if (!agree(numbers <- here(), witness$numbers) && agree(numbers, here()))
    refuse("at one point the function gives ", toString(numbers, 60), " here, but ",
           toString(witness$numbers, 60), " in a new R process. It depends on a state within a ",
           "package or compiled code. ", file_advice)
  file.create(paths[2])
}

# Leaves the variables that the model uses as they were, as they are its identity.
without_trace <- function(s, code) {
  before <- Map(function(env, names) {
    plain <- Filter(function(name) !bindingIsActive(name, env), setdiff(names, c("", "...")))
    sapply(plain, value_in, env = env, simplify = FALSE)
  }, s$places, s$used)
  on.exit(Map(function(env, values) {
    for (name in names(values))
      if (!identical(value_in(env, name), values[[name]])) assign(name, values[[name]], env)
  }, s$places, before))
  utils::capture.output(value <- suppressMessages(suppressWarnings(code)))
  value
}
