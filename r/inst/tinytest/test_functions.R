# A function gives a worker the values that it gives here.
source("helpers.R", local = TRUE)
if (!has_command) exit_file("the modebench command is not installed")

# Each becomes a derived quantity, so that one run tries them all.
expect_same_in_worker <- function(functions) {
  fit <- glance(function(x) 0, dim = 1, box = c(1, 2), lower = 1, upper = 2, derived = functions)
  for (name in names(functions))
    expect_equal(column(fit, name), vapply(column(fit, "x1"), function(x) as.double(functions[[name]](x)), 0),
                 info = name)
}

at_prompt({
  library(splines)
  y <- c(1.5, 2.5, 4, 7)
  y1 <- 10
  y2 <- 20
  t <- 1:4
  frame <- data.frame(u = c(1, 2, 4, 8), g = factor(c("a", "b", "a", "c")))
  attach(list(from_attached = 5), name = "some data")
  saved_options <- options(contrasts = c("contr.sum", "contr.poly"), my.scale = 3)
  # The worker gives these names a meaning in a model's file.
  priors <- list(sd = 2)
  derived <- 7
  log_likelihood <- function(x) sum(dnorm(y, x, priors$sd, log = TRUE)) + derived
  dexp <- function(x) 42 * x
  depth <- function(n) if (n) depth(n - 1) + y[n] else 0
  which_density <- "chosen"
  chosen <- function(x) x^3
  area <- function(shape) UseMethod("area")
  area.disc <- function(shape) pi * shape$r^2
  mean.odd <- function(x, ...) 99
  registerS3method("length", "long", function(x) 12L)
  Square <- setClass("Square", representation(side = "numeric"), where = globalenv())
  setMethod("length", "Square", function(x) as.integer(x@side), where = globalenv())
  setGeneric("size", function(object) standardGeneric("size"), where = globalenv())
  setMethod("size", "Square", function(object) object@side^2, where = globalenv())
  Store <- setRefClass("Store", fields = list(k = "numeric"), where = globalenv(),
                       methods = list(times = function(x) k * x * y1))
  store <- Store$new(k = 4)
  holder <- new.env()
  holder$self <- holder
  holder$f <- function(x) x * y2
  lazily <- function(data, ...) function(x) x * sum(data, ...)
  line <- lm(y ~ u, frame)
  code <- quote(x * y2)
  `%+%` <- function(a, b) a + 2 * b
  `second<-` <- function(x, value) replace(x, 2, value)
  functions <- list(
    helpers = function(x) log_likelihood(x) + depth(3),
    masking = function(x) dexp(x),
    shadowed = function(x) {
      y <- y - x
      if (x > 5) y1 <- 0
      sum(t(y) * t) + y1
    },
    package = function(x) bs(x, knots = 1.5, Boundary.knots = c(0, 3))[2],
    formula = function(x) x * coef(lm(y ~ g, frame))[[2]],
    with = function(x) with(frame, sum(u * y * x)),
    attached = function(x) x * from_attached,
    option = function(x) x * getOption("my.scale"),
    by_text = function(x) do.call(which_density, list(x)),
    numbered = function(x) x * sum(sapply(1:2, function(i) get(paste0("y", i)))),
    quoted = function(x) eval(code),
    s3 = function(x) area(structure(list(r = x), class = "disc")) + mean(structure(x, class = "odd")),
    registered = function(x) x * length(structure(1, class = "long")),
    s4 = function(x) size(Square(side = x)) + length(Square(side = 5)),
    reference = function(x) store$times(x),
    environment = function(x) holder$self$f(x),
    promises = lazily(y * 2, y1),
    made = approxfun(c(0, 3), y[1:2]),
    vectorized = Vectorize(function(x) x + y2),
    compiled = compiler::cmpfun(function(x) x + y1),
    fitted = function(x) predict(line, data.frame(u = x)),
    operators = function(x) {
      z <- c(x, x)
      second(z) <- 3
      z[1] %+% z[2] + length(sample(3))
    })
})
expect_same_in_worker(functions)
at_prompt({
  options(saved_options)
  detach("some data")
  detach("package:splines")
})

# Further arguments arrive as they are, and a point without names has none.
fit <- glance(function(theta, x, data, t, code, weights = NULL) {
  stopifnot(is.null(names(theta)), identical(code, quote(a + b)), is.null(weights))
  -sum((theta - x * data$u[2] * t)^2)
}, x = 0.1, data = frame, t = 3, code = quote(a + b), args = list(weights = NULL), dim = 1, box = 0:1)
expect_equal(column(fit, "lp__"), -(column(fit, "x1") - 0.6)^2)

# A variable that cannot be seen in the code stops the run, even under tryCatch().
hidden <- function(x) tryCatch(get(intToUtf8(c(100, 101, 120, 112)))(x), error = function(e) 0)
expect_error(glance(hidden, dim = 1, box = 0:1), "finds `dexp` in a way", class = "modebench_error")
hidden <- local({
  z <- 1
  function(x) get(letters[26])
})
expect_error(glance(hidden, dim = 1, box = 0:1), "finds `z` in a way")

inner <- function(mu) if (mu > 0) stop("far out")
expect_error(glance(function(mu) inner(mu), bounds = list(mu = 1:2), start = 1.5),
             "inner\\(mu\\).*At mu = 1.5\nError: far out", class = "modebench_error")
expect_error(glance(function(x) y, dim = 1, box = 0:1), "must return one number")
expect_error(glance(function(x) y, dim = 1, box = 0:1, vectorized = TRUE), "a number for each row")
expect_error(glance(function(x) Inf, dim = 1, box = 0:1), "the log density is \\+inf")
connection <- textConnection("1")
expect_error(glance(function(x) scan(connection), dim = 1, box = 0:1), "an open connection")
close(connection)

# What it prints is shown, and its warnings come once.
warnings <- character()
printed <- capture.output(fit <- withCallingHandlers(
  sample(function(x) {
    cat(if (x == 0.25) "warning: mine\nan open line")
    log(x) - x
  }, dim = 1, box = c(-1, 1), start = 0.25, kernel = "metropolis", budget = 200, threads = 2, seed = 1),
  modebench_warning = function(condition) {
    warnings <<- c(warnings, conditionMessage(condition))
    invokeRestart("muffleWarning")
  }))
expect_equal(printed[1], "warning: mine")
expect_true(any(grepl("an open line", printed)) && !any(grepl("NaN|summary", printed)))
expect_equal(sum(warnings == "in log(x): NaNs produced"), 1)
expect_true(any(startsWith(warnings, "the log density was NaN at")))
expect_identical(fit$warnings, warnings)
clear_prompt()
