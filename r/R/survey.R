# Follows a model to all that it uses. That is what a worker needs from this session, and its
# digest is the model's identity in a run folder. serialize() would not serve for that: its bytes
# change when a function is compiled, and with every bystander in a closure's frame.

survey <- function(model, scratch) {
  record <- file.path(scratch, "survey")
  s <- list2env(list(
    stream = file(record, "wb"), places = list(), scopes = list(), used = list(), globals = list(),
    attached = list(), packages = character(), classes = character(), texts = character(),
    calls = character(), files = character(), named = character(), registered = list(),
    namespaces = character(), symbols = list(), pointers = FALSE, s4 = FALSE))
  tryCatch({
    visit(s, model, globalenv())
    visit_methods(s)
    visit_surroundings(s)
  }, finally = close(s$stream))
  s$digest <- unname(tools::md5sum(record))
  unlink(record)
  s
}

write_down <- function(s, ...) writeBin(enc2utf8(as.character(c(...))), s$stream, useBytes = TRUE)

# Environments are numbered as they are met, which stands for their addresses.
place_of <- function(s, env) {
  for (k in seq_along(s$places)) if (identical(s$places[[k]], env)) return(k)
  k <- length(s$places) + 1
  s$places[[k]] <- env
  s$used[[k]] <- character()
  k
}

# NULL for an environment that is the user's.
package_of <- function(env) {
  if (identical(env, baseenv()) || identical(env, emptyenv())) return("base")
  if (isNamespace(env)) return(unname(getNamespaceName(env)))
  name <- attr(env, "name")
  if (is_text(name) && grepl("^(package|imports):", name)) sub("^[a-z]+:", "", name)
}

on_search_path <- function(env) {
  any(vapply(seq_along(search())[-1], function(k) identical(env, as.environment(k)), NA))
}

sorted <- function(texts) sort(texts, method = "radix")

names_in <- function(env) sorted(ls(env, all.names = TRUE, sorted = FALSE))

# This forces a promise, as the function's first call would. NULL for a missing argument.
value_in <- function(env, name) {
  tryCatch(suppressWarnings(if (name == "...") eval(quote(list(...)), env) else get(name, env)),
           error = function(condition) NULL)
}

# `scope` is where the code that holds this value would look up the names in it.
visit <- function(s, value, scope, by_name = FALSE) {
  type <- typeof(value)
  write_down(s, type)
  if (type == "symbol") return(visit_code(s, value, scope))
  if (isS4(value)) {
    s$s4 <- TRUE
    s$packages <- union(s$packages, setdiff(attr(class(value), "package"), ".GlobalEnv"))
  }
  if (is.object(value)) {
    s$classes <- union(s$classes, class(value))
    if (inherits(value, "connection") && type == "integer" && unclass(value) > 2)
      refuse("the function uses an open connection, which other processes cannot share. Read the ",
             "data first, or use the file by its name")
  }
  if (type == "environment" && !visit_environment(s, value)) return()
  switch(type,
    closure = visit_function(s, value),
    language = visit_code(s, value, attr(value, ".Environment") %||% scope),
    list = , expression = , pairlist = {
      parts <- as.list(unclass(value))
      write_down(s, length(parts))
      for (i in seq_along(parts)) visit(s, parts[[i]], scope, by_name)
    },
    logical = , integer = , double = , complex = , raw = , character = {
      plain <- value
      attributes(plain) <- NULL
      write_down(s, length(plain))
      if (type != "character") {
        writeBin(plain, s$stream)
      } else {
        write_down(s, plain, which(is.na(plain)))
        if (length(plain) <= 100 && !is.null(scope)) visit_texts(s, plain, scope, by_name)
      }
    },
    builtin = , special = write_down(s, deparse(value)),
    externalptr = visit_pointer(s, value))
  visit_attributes(s, value)
}

visit_attributes <- function(s, value) {
  all <- attributes(value)
  unseen <- c("srcref", "srcfile", "wholeSrcref", ".Environment", ".internal.selfref")
  for (name in sorted(setdiff(as.character(names(all)), unseen))) {
    write_down(s, "attribute", name)
    visit(s, all[[name]], if (!is.character(all[[name]])) globalenv())
  }
}

# An environment that is held as a value counts whole. FALSE if there is nothing new in it.
visit_environment <- function(s, env) {
  package <- package_of(env)
  if (!is.null(package) || identical(env, globalenv())) {
    s$packages <- union(s$packages, package)
    write_down(s, environmentName(env))
    return(FALSE)
  }
  k <- place_of(s, env)
  write_down(s, k)
  if ("" %in% s$used[[k]]) return(FALSE)
  s$used[[k]] <- c(s$used[[k]], "") # no variable has this name
  for (name in names_in(env)) visit_binding(s, env, name, env)
  TRUE
}

visit_binding <- function(s, env, name, scope, by_name = FALSE) {
  k <- place_of(s, env)
  write_down(s, "binding", k, name)
  if (name %in% s$used[[k]]) return()
  s$used[[k]] <- c(s$used[[k]], name)
  global <- identical(env, globalenv())
  attached <- on_search_path(env)
  active <- !global && !attached && bindingIsActive(name, env)
  value <- if (active) activeBindingFunction(name, env) else value_in(env, name)
  if (global) s$globals[name] <- list(value)
  if (attached) s$attached[name] <- list(value)
  if (identical(topenv(env), globalenv()) || attached) s$named <- union(s$named, name)
  visit(s, value, scope, by_name)
}

look_up <- function(s, name, scope, called = FALSE, by_name = FALSE) {
  env <- scope
  while (name != ".Random.seed" && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE) && (!called || is.function(value_in(env, name)))) {
      package <- package_of(env)
      if (is.null(package)) return(visit_binding(s, env, name, scope, by_name))
      if (package == "modebench" && name == "sample") return()
      s$packages <- union(s$packages, package)
      return(if (package != "base") write_down(s, package, name))
    }
    env <- parent.env(env)
  }
}

visit_function <- function(s, f) {
  env <- environment(f)
  code <- call("function", formals(f), body(f))
  if (!isNamespace(env)) return(visit_code(s, code, env))
  write_code(s, code)
  visit_environment(s, env)
}

write_code <- function(s, code) {
  lines <- deparse(code, 500, control = c("keepInteger", "keepNA", "hexNumeric", "niceNames"))
  write_down(s, gsub("<pointer: [^>]*>", "<pointer>", lines, useBytes = TRUE))
}

visit_code <- function(s, code, scope) {
  write_code(s, code)
  s$scopes <- unique(c(s$scopes, scopes_of(scope)))
  found <- mentions(code)
  by_name <- looks_up_names(found)
  s$calls <- union(s$calls, found$calls)
  s$packages <- union(s$packages, found$packages)
  for (name in found$calls) look_up(s, name, scope, called = TRUE)
  for (name in found$variables) look_up(s, name, scope, by_name = by_name)
  visit_texts(s, found$texts, scope, by_name)
  for (object in found$objects) visit(s, object, scope)
}

# A string may name a function, as for do.call(); or a file; or with `by_name`, variables.
visit_texts <- function(s, texts, scope, by_name) {
  texts <- texts[!is.na(texts) & nzchar(texts) & nchar(texts, "bytes") < 1000 & validEnc(texts) &
                   Encoding(texts) != "bytes"]
  s$texts <- union(s$texts, texts)
  files <- texts[suppressWarnings(is_file(texts)) & !startsWith(texts, "/dev/")]
  s$files <- union(s$files, files[file.size(files) > 0]) # reading a pipe would wait
  for (text in texts) suppressWarnings(look_up(s, text, scope, called = TRUE))
  if (!by_name) return()
  words <- unique(unlist(regmatches(texts, gregexpr("[[:alpha:].][[:alnum:]._]*", texts))))
  for (name in c(words, numbered(words, scope))) look_up(s, name, scope)
}

# The user's environments, from this one up to the global.
scopes_of <- function(env) {
  if (!is.null(package_of(env))) return(list())
  c(list(env), if (!identical(env, globalenv())) scopes_of(parent.env(env)))
}

# What paste0("y", i) or paste0("y_", group) may give.
numbered <- function(words, scope) {
  visible <- as.character(unlist(lapply(scopes_of(scope), names_in)))
  visible[sub("[0-9]+$", "", visible) %in% words | sub("([._])[^._]+$", "\\1", visible) %in% words]
}

# No code names the methods that dispatch will find. A method may bring in further classes.
visit_methods <- function(s) {
  repeat {
    before <- sum(lengths(s$used))
    implicit <- c("default", "numeric", "double", "integer", "character", "matrix", "list",
                  "function")
    for (env in unique(c(globalenv(), s$scopes))) {
      names <- names_in(env)
      methods <- has_class(names, c(s$classes, s$texts)) |
        names %in% outer(s$calls, implicit, paste, sep = ".")
      for (name in names[methods]) if (is.function(value_in(env, name))) look_up(s, name, env)
    }
    if (s$s4 || "new" %in% s$calls)
      for (name in grep("^\\.__[CT]__", names_in(globalenv()), value = TRUE))
        look_up(s, name, globalenv())
    visit_registered_methods(s)
    if (sum(lengths(s$used)) == before) return()
  }
}

has_class <- function(methods, classes) {
  found <- logical(length(methods))
  while (any(dotted <- grepl(".", methods, fixed = TRUE))) {
    methods <- sub("^[^.]*\\.", "", methods)
    found <- found | (dotted & methods %in% classes)
  }
  found
}

# Those of a package that is loaded but not attached, and those from registerS3method().
visit_registered_methods <- function(s) {
  everywhere <- c("data.frame", "factor", "matrix", "array", "list", "formula", "function")
  classes <- setdiff(c(s$classes, s$texts), everywhere)
  for (home in sorted(intersect(c("base", "stats", s$packages), loadedNamespaces()))) {
    table <- asNamespace(home)[[".__S3MethodsTable__."]] %||% emptyenv()
    names <- names_in(table)
    for (name in names[has_class(names, classes)]) {
      method <- value_in(table, name)
      if (typeof(method) != "closure") next
      owner <- topenv(environment(method))
      if (isNamespace(owner)) {
        s$namespaces <- union(s$namespaces, getNamespaceName(owner))
      } else if (is.null(s$registered[[home]][[name]])) {
        s$registered[[home]][[name]] <- method
        write_down(s, name)
        visit(s, method, globalenv())
      }
    }
  }
}

visit_pointer <- function(s, pointer) {
  if (!inherits(pointer, "NativeSymbol")) {
    s$pointers <- TRUE
    return()
  }
  symbol <- find_symbol(pointer, s$texts)
  if (is.null(symbol)) refuse(pointer_advice)
  s$symbols <- c(s$symbols, list(list(pointer = pointer, source = symbol)))
  write_down(s, symbol[2], tools::md5sum(symbol[1]))
}

visit_surroundings <- function(s) {
  native <- any(c(".C", ".Call", ".Fortran", ".External") %in% s$calls)
  has_symbol <- function(dll) any(vapply(s$texts, is.loaded, NA, PACKAGE = dll[["name"]]))
  s$libraries <- if (native) vapply(Filter(has_symbol, own_libraries()), `[[`, "", "path")
  s$named <- c(s$named, s$files)
  write_down(s, tools::md5sum(c(s$files, s$libraries)))
  for (name in sorted(intersect(c("contrasts", "na.action", "matprod", s$texts), names(options()))))
    visit(s, list(name, getOption(name)), NULL)
  if ("Sys.getenv" %in% s$calls) write_down(s, Sys.getenv(c("", s$texts)))
  write_down(s, R.version$major, sub("\\..*", "", R.version$minor))
  for (package in sorted(s$packages)) {
    about <- suppressWarnings(utils::packageDescription(package))
    if (!is.list(about) || identical(about$Priority, "base")) next
    if (isNamespaceLoaded(package) && !is.null(asNamespace(package)$.__DEVTOOLS__))
      refuse("the function uses ", package, ", which load_all() has loaded. Other processes ",
             "cannot see that: install the package, and attach it with library()")
    # A user's own package often changes under one version.
    write_down(s, package, about$Version, about$Built)
    s$contributed <- c(s$contributed, package)
  }
}
