has_command <- nzchar(Sys.getenv("MODEBENCH_COMMAND")) || nzchar(Sys.which("modebench"))

quietly <- function(code) suppressWarnings(code, classes = "modebench_warning")

# A run that is too short to mean anything, but visits some points.
glance <- function(...) {
  quietly(sample(..., kernel = "metropolis", budget = 60, chains = 1, threads = 1))
}

column <- function(fit, name) as.vector(fit$draws[, , name])

standard_errors <- function(estimate, exact, se) max(abs(estimate - exact) / se)

# Runs code as if it were typed at the prompt.
at_prompt <- function(code) eval(substitute(code), globalenv())

clear_prompt <- function() rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())

# Starts another R on this code. Its temporary files lie among ours, in case it is killed.
start_r <- function(code) {
  script <- tempfile(fileext = ".R")
  writeLines(deparse(code), script)
  processx::process$new(file.path(R.home("bin"), "Rscript"), script, stdout = "|", stderr = "2>&1",
                        env = modebench:::command_environment(c(TMPDIR = tempdir())))
}
