`%||%` <- function(value, default) if (is.null(value)) default else value

refuse <- function(...) stop(errorCondition(paste0(...), class = "modebench_error"))

raise_warnings <- function(texts) {
  for (text in texts) warning(warningCondition(text, class = "modebench_warning"))
}

shown <- function(value) deparse(value, nlines = 1)

# processx draws random numbers, which must not move the user's stream.
keeping_random_state <- function(code) {
  session <- globalenv()
  state <- session$.Random.seed
  on.exit(if (!is.null(state)) session$.Random.seed <- state)
  code
}
