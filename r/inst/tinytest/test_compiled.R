source("helpers.R", local = TRUE)
if (!has_command) exit_file("the modebench command is not installed")
home <- tempfile()
dir.create(home)

writeLines(c("static double centre;", "void move(double *to) { centre = *to; }",
             "void bowl(double *x, double *value) { *value = -(*x - centre) * (*x - centre); }"),
           file.path(home, "bowl.c"))
processx::run(file.path(R.home("bin"), "R"), c("CMD", "SHLIB", "bowl.c"), wd = home,
              env = modebench:::command_environment(NULL))
dyn.load(file.path(home, "bowl.so"))
symbol <- getNativeSymbolInfo("bowl", "bowl")
calls <- 0
twice <- function(a, k) {
  calls <<- calls + 1
  k * .C("bowl", a, value = 0)$value + .C(symbol, a, value = 0)$value
}
fit <- glance(twice, k = 2, bounds = list(a = 0:1))
expect_equal(column(fit, "lp__"), -3 * column(fit, "a")^2)
expect_equal(calls, 0)

# A new process would have the centre at 0.
.C("move", 2)
out <- file.path(home, "run")
for (attempt in 1:2)
  expect_error(glance(twice, k = 2, bounds = list(a = 0:1), start = 0.5, out = out, resume = TRUE),
               "gives -6.75 here, but -0.75 in a new R process", class = "modebench_error")
dyn.unload(file.path(home, "bowl.so"))

if (requireNamespace("Rcpp", quietly = TRUE)) {
  # R CMD check sets this to a file that the compiler's R would not find.
  Sys.setenv(R_TESTS = "")
  Rcpp::cppFunction("double cubic(double x, double k) { return -k * x * x * x; }", env = environment())
  fit <- glance(cubic, k = 2, bounds = list(a = 0:1))
  expect_equal(column(fit, "lp__"), -2 * column(fit, "a")^3)
}

# A package that is loaded, but not attached, has the methods of this object.
random <- posterior::rvar(c(1, 2, 6))
fit <- glance(function(x) -x * mean(random * 2), dim = 1, bounds = 0:1)
expect_equal(column(fit, "lp__"), -6 * column(fit, "x1"))
unlink(home, recursive = TRUE)
