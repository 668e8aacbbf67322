# What a piece of code may take from outside itself. It errs toward too much: unlike
# codetools::findGlobals(), it counts `y` in `y <- y - 1`, in a formula, and in with().
#
# variables, calls: names that it reads, and that it calls
# texts:            its strings, and the names after `$`
# packages:         those before `::`
# objects:          values that were spliced in, as by bquote()
mentions <- function(code) {
  found <- list(variables = character(), calls = character(), texts = character(),
                packages = character(), objects = list())
  note <- function(kind, what) found[[kind]] <<- c(found[[kind]], what)
  walk_each <- function(parts, own) for (i in seq_along(parts)) walk(parts[[i]], own)

  walk_assignment <- function(code, own, outward) {
    walk(code[[3]], own)
    place <- code[[2]]
    if (is.call(place)) walk(place, own)
    while (is.call(place) && length(place) > 1) {
      if (is.name(place[[1]])) note("calls", paste0(as.character(place[[1]]), "<-"))
      place <- place[[2]]
    }
    if (!outward) return(c(own, as.character(place)))
    note("variables", as.character(place))
    own
  }

  # `own` is the names that surely have a local value before the code. Returns those after it.
  walk <- function(code, own) {
    if (is.name(code)) {
      name <- sub("^\\.\\.[0-9]+$", "...", as.character(code))
      if (nzchar(name) && !name %in% own) note("variables", name)
      return(own)
    }
    if (!is.call(code)) {
      if (is.character(code)) note("texts", code)
      if (!is.null(code) && (!is.atomic(code) || length(code) != 1)) note("objects", list(code))
      return(own)
    }
    code <- as.list(unclass(code))
    head <- if (is.name(code[[1]])) as.character(code[[1]]) else ""
    if (nzchar(head)) note("calls", head) else walk(code[[1]], own)
    binary <- length(code) == 3
    if (head == "{") {
      for (i in seq_along(code)[-1]) own <- walk(code[[i]], own)
    } else if (head %in% c("<-", "=", "<<-") && binary) {
      own <- walk_assignment(code, own, head == "<<-")
    } else if (head == "function") {
      walk_each(c(as.list(code[[2]]), code[3]), c(own, names(code[[2]])))
    } else if (head == "for") {
      walk(code[[3]], own)
      walk(code[[4]], c(own, as.character(code[[2]])))
    } else if (head %in% c("::", ":::") && binary) {
      note("packages", as.character(code[[2]]))
    } else if (head %in% c("$", "@") && binary) {
      walk(code[[2]], own)
      note("texts", as.character(code[[3]]))
    } else {
      walk_each(code[-1], own)
    }
    own
  }

  walk(code, character())
  lapply(found, unique)
}

# Code that uses one of these may find a variable by a name in a string.
looks_up_names <- function(found) {
  any(c(found$calls, found$variables) %in% c(
    "get", "get0", "mget", "exists", "parse", "str2lang", "as.name", "as.symbol", "as.formula",
    "formula", "reformulate", "globalenv", ".GlobalEnv", "environment", "parent.frame", "glue"))
}
