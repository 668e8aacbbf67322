# Serves a model in R to modebench: Rscript worker.R MODEL.R. See docs/workers.md.
local({
  requests <- file("/dev/fd/3", "rb", raw = TRUE)
  replies <- file("/dev/fd/4", "wb", raw = TRUE)
  path <- commandArgs(trailingOnly = TRUE)[1]
  model <- globalenv()
  sources <- warned <- character()
  density <- gradient <- has_density <- labels <- headings <- point <- NULL
  settings <- list()

  own <- function(name, mode = "any") get0(name, model, mode = mode, inherits = FALSE)
  vectorized <- function() isTRUE(settings[["vectorized"]])

  quoted <- function(text) {
    codes <- utf8ToInt(enc2utf8(text))
    plain <- codes >= 32 & codes != 34 & codes != 92
    letters <- ifelse(plain, intToUtf8(codes, multiple = TRUE), sprintf("\\u%04x", codes))
    paste0('"', paste(letters, collapse = ""), '"')
  }
  listed <- function(texts) paste0("[", paste(vapply(texts, quoted, ""), collapse = ","), "]")
  object <- function(members) {
    pairs <- sprintf("%s:%s", vapply(names(members), quoted, ""), members)
    paste0("{", paste(pairs, collapse = ","), "}")
  }

  right_side <- function(prior) {
    if (is.character(prior) && length(prior) == 1)
      return(paste(if (is.na(suppressWarnings(as.double(prior)))) "~" else "=", prior))
    if (!is.numeric(prior) || !length(prior) %in% 1:2)
      stop("priors: each is a distribution as text, a number, or a pair", call. = FALSE)
    if (length(prior) == 1) sprintf("= %.17g", prior)
    else sprintf("~ uniform(%.17g, %.17g)", prior[1], prior[2])
  }

  priors_text <- function(priors) {
    if (!is.null(names(priors))) {
      base <- sub("\\[[0-9]+\\]$", "", names(priors))
      sizes <- substring(names(priors), nchar(base) + 1)
      priors <- paste0('"', base, '"', sizes, " ", vapply(priors, right_side, ""))
    }
    paste(priors, collapse = "\n")
  }

  files_among <- function(texts) normalizePath(texts[utils::file_test("-f", texts)])

  # The texts in some code, outside its functions. Those that name files are what it loads.
  texts_in <- function(code) {
    if (is.character(code)) return(code)
    if (!is.recursive(code) || identical(as.list(code)[1], list(as.name("function"))))
      return(character())
    as.character(unlist(lapply(Filter(function(part) !is.name(part), as.list(code)), texts_in)))
  }

  # Either fault would give the function other values than those that the draws report.
  check_by_name <- function(groups, named, further) {
    for (name in intersect(further, names(groups)))
      stop(name, " is both a parameter and a further argument: leave one out", call. = FALSE)
    for (name in named) {
      elements <- labels[groups[[name]]]
      if (isTRUE(is.unsorted(as.numeric(gsub("[][]", "", substring(elements, nchar(name) + 1))))))
        stop("the elements of ", name, " are out of order: ", toString(elements, 200), call. = FALSE)
    }
  }

  # A function of a point, or of a matrix with a point in each row, for one that may take its
  # parameters by name, and further arguments.
  taking_points <- function(f) {
    groups <- split(seq_along(labels), sub("\\[[0-9]+\\]$", "", labels))
    takes <- names(formals(f))
    further <- as.list(settings[["args"]])
    further <- further["..." %in% takes | names(further) %in% takes]
    takes <- setdiff(takes, names(further))
    named <- intersect(takes, names(groups))
    whole <- !isTRUE(takes[1] %in% named) ||
      (length(named) == 1 && named %in% c("x", "p", "theta", "params"))
    if (!whole) check_by_name(groups, named, names(further))
    unnamed <- isFALSE(settings[["named"]])
    if (whole && !unnamed && !length(further)) return(f)
    part <- function(x, at) unname(if (is.matrix(x)) x[, at, drop = length(at) == 1] else x[at])
    do.call(function(...) {
      if (!whole) function(x) do.call("f", c(lapply(groups[named], part, x = x), quote(...)))
      else if (unnamed) function(x) f(unname(x), ...)
      else function(x) f(x, ...)
    }, further, quote = TRUE)
  }

  describe <- function() {
    note <- function(file) if (is.character(file)) sources <<- c(sources, normalizePath(file))
    model$source <- function(file, ..., local = FALSE) {
      note(file)
      base::source(file, ..., local = if (isTRUE(local)) parent.frame() else local)
    }
    base::source(path, keep.source = TRUE)
    if (!is.null(own("modebench_model"))) {
      settings <<- own("modebench_model")
      if (!is.list(settings) || is.null(names(settings)))
        stop("modebench_model: expected a named list", call. = FALSE)
      unknown <- setdiff(names(settings), c(
        outer(c("log_density", "log_likelihood"), c("", "_gradient"), paste0), "priors", "periodic",
        "derived", "modebench_data", "args", "vectorized", "named"))
      if (length(unknown)) stop("modebench_model cannot hold '", unknown[1], "'", call. = FALSE)
      model <<- list2env(settings)
    }
    functions <- Filter(function(name) !is.null(own(name, "function")),
                        outer(c("log_density", "log_likelihood"), c("", "_gradient"), paste0))
    functions <- union(functions, sub("_gradient$", "", functions))
    if (!length(functions))
      stop("it defines neither log_density nor log_likelihood", call. = FALSE)
    derived <- own("derived")
    if (!is.null(derived) && (!is.list(derived) || is.null(names(derived))))
      stop("derived: expected a named list of functions", call. = FALSE)
    globals <- Filter(function(name) !bindingIsActive(name, globalenv()), ls(globalenv()))
    numbers <- lapply(mget(globals, globalenv()), function(value) {
      unlist(rapply(list(value), function(part) if (is.numeric(part)) as.double(part),
                    c("numeric", "integer", "matrix"), how = "list"), use.names = FALSE)
    })
    numbers <- Filter(function(value) length(value) > 1, numbers)
    priors <- own("priors")
    file <- if (is.character(priors) && is.null(names(priors)))
      utils::head(files_among(c(file.path(dirname(path), priors[1]), priors[1])), 1)
    periodic <- own("periodic")
    if (is.logical(periodic)) periodic <- which(periodic)
    if (is.numeric(periodic)) periodic <- as.character(periodic - 1)
    object(c(functions = listed(functions), sources = listed(c(path, sources)),
             values = object(vapply(numbers, function(value) {
               quoted(sprintf("%.17g", sum(value * seq_along(value), na.rm = TRUE)))
             }, "")),
             inputs = listed(c(file, files_among(texts_in(parse(path, keep.source = FALSE))))),
             priors = if (length(priors) && !length(file)) quoted(priors_text(priors)),
             priors_file = if (length(file)) quoted(file),
             periodic = if (length(periodic)) listed(periodic),
             derived = if (length(derived)) listed(names(derived)),
             vectorized = if (vectorized()) "true",
             takes_data = if (!is.null(own("modebench_data", "function"))) "true"))
  }

  one_number <- function(value, what) {
    if (!(is.numeric(value) || is.logical(value)) || length(value) != 1)
      stop(what, " must return one number, but it gave ", deparse(value, nlines = 1), call. = FALSE)
    as.double(value)
  }

  # A column of `points` is a row of the frame.
  densities <- function(points) {
    rownames(points) <- labels
    as_row <- vectorized()
    if (!as_row || !has_density) return(vapply(seq_len(ncol(points)), function(i) {
      point <<- if (as_row) t(points[, i]) else points[, i]
      one_number(density(point), "the model")
    }, 0))
    values <- density(t(points))
    if (!is.numeric(values) || length(values) != ncol(points))
      stop("a vectorized model must return a number for each row of its matrix, but for ",
           ncol(points), " it gave ", deparse(values, nlines = 1), call. = FALSE)
    as.double(values)
  }

  # The function gives the gradient alone, as for optim; or list(value, gradient); or the value with
  # the attribute "gradient", as deriv does. Names, where it has them, decide over order.
  value_and_gradient <- function(x) {
    given <- withCallingHandlers(withRestarts(gradient(x), impossible = function() NULL),
                                 error = function(condition) {
      if (has_density && isFALSE(density(x) > -1e29)) invokeRestart("impossible")
    })
    groups <- unique(sub("\\[[0-9]+\\]$", "", labels))
    if (!is.null(attr(given, "gradient"))) return(list(c(given), attr(given, "gradient")))
    if (is.list(given) && setequal(names(given), groups)) given <- unname(unlist(given[groups]))
    if (is.list(given) && length(given) == 2)
      return(if (identical(names(given)[1], "gradient")) rev(given) else given)
    if (has_density) list(density(x), given) else list(given, NULL)
  }

  gradients <- function(points) {
    rownames(points) <- labels
    vapply(seq_len(ncol(points)), function(i) {
      point <<- if (vectorized()) t(points[, i]) else points[, i]
      given <- value_and_gradient(point)
      value <- one_number(given[[1]], "the model")
      slopes <- drop(given[[2]])
      if (!is.finite(value) || value <= -1e29) return(c(value, numeric(length(labels))))
      if (!is.numeric(slopes) || length(slopes) != length(labels))
        stop("the gradient must be ", length(labels), " numbers, one for each parameter, but it is ",
             deparse(slopes, nlines = 1), call. = FALSE)
      c(value, if (setequal(names(slopes), labels)) slopes[labels] else slopes)
    }, numeric(1 + length(labels)))
  }

  derive <- function(points) {
    derived <- lapply(own("derived"), taking_points)
    vapply(seq_len(ncol(points)), function(i) {
      set.seed(points[nrow(points), i])
      x <- stats::setNames(points[-nrow(points), i], labels)
      vapply(names(derived), function(name) one_number(derived[[name]](x), name), 0)
    }, numeric(length(derived)))
  }

  answer <- function(kind, content) {
    point <<- NULL
    if (kind == 1) return(densities(content))
    if (kind == 3) return(derive(content))
    if (kind == 5) return(gradients(content))
    if (kind == 10) return(describe())
    if (kind == 11) {
      labels <<- content[-1]
      has_density <<- !is.null(own(content[1], "function"))
      density <<- if (has_density) taking_points(own(content[1], "function"))
                  else function(x) value_and_gradient(x)[[1]]
      slopes <- own(paste0(content[1], "_gradient"), "function")
      if (!is.null(slopes)) gradient <<- taking_points(slopes)
    } else if (kind == 12) {
      headings <<- content
    } else if (kind == 13) {
      own("modebench_data", "function")(stats::setNames(as.data.frame(content), headings))
    }
    ""
  }

  send <- function(kind, rows, value) {
    text <- is.character(value)
    body <- if (text) charToRaw(enc2utf8(value)) else writeBin(as.double(value), raw())
    head <- if (text) c(kind, length(body), 0) else c(kind, rows, length(value) / rows)
    writeBin(c(writeBin(as.integer(head), raw()), body), replies)
    flush(replies)
  }

  fail <- function(condition) {
    calls <- vapply(sys.calls(), function(call) deparse(call, nlines = 1), "")
    ours <- max(grep("^(answer|one_number|base::source)\\(", calls))
    glue <- paste0("^(\\.handleSimpleError|h\\(|\\(function \\(|do\\.call\\(\"f\"|",
                   "(withVisible\\()?eval\\(ei, envir)")
    calls <- calls[-c(seq_len(ours), grep(glue, calls))]
    traced <- !is.null(conditionCall(condition)) && length(calls)
    send(-1, 0, paste(c(if (traced) c("Traceback (most recent call last):", paste(" ", calls)),
                        if (length(point)) paste("At", toString(paste(labels, "=", point), 400)),
                        paste("Error:", conditionMessage(condition))), collapse = "\n"))
    quit(status = 1)
  }

  # R would hold warnings back until the worker ends, and then only count them.
  warn <- function(condition) {
    if (getOption("warn") < 0 || getOption("warn") > 1) return()
    call <- conditionCall(condition)
    place <- if (is.null(call)) "" else paste0(" in ", trimws(deparse(call, nlines = 1)))
    text <- gsub("\\s+", " ", paste0("warning from R", place, ": ", conditionMessage(condition)))
    if (length(warned) < 5 && !text %in% warned) {
      warned <<- c(warned, text)
      cat(paste0(text, "\n"), file = stderr())
    }
    tryInvokeRestart("muffleWarning")
  }

  while (length(head <- readBin(requests, "integer", 3)) == 3) {
    if (head[3] > 0) {
      content <- matrix(readBin(requests, "double", head[2] * head[3]), head[3])
    } else {
      content <- rawToChar(readBin(requests, "raw", head[2]))
      Encoding(content) <- "UTF-8"
      content <- strsplit(content, "\n", fixed = TRUE)[[1]]
    }
    send(0, head[2], withCallingHandlers(answer(head[1], content), error = fail, warning = warn))
  }
}, envir = new.env(parent = baseenv()))
