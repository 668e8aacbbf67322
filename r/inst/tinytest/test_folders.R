source("helpers.R", local = TRUE)

# The model's identity follows what it uses, and nothing else.
identity_of <- function(f) modebench:::survey(list(f), tempdir())$digest
table <- tempfile()
writeLines("1", table)
at_prompt({
  y <- c(1, 2, 3)
  groups <- factor(c("a", "b"))
  holder <- list2env(list(k = 1))
  helper <- function(x) x * 0.1
  area.disc <- function(shape) 1
  make <- function(scale, bystander) function(x) scale * x
  closure <- make(2, 0)
  f <- function(x) {
    total <- 0
    for (i in 1:2) total <- total + helper(x) + closure(x) + holder$k + getOption("my.scale", 1)
    total + sum(y) + nlevels(groups) + scan(path, quiet = TRUE) + length(structure(1, class = "disc"))
  }
})
assign("path", table, globalenv())
before <- identity_of(f)
at_prompt({
  x <- i <- total <- fit <- runif(1)
  for (k in 1:5) f(1)
  closure <- make(2, stop("never needed"))
  helper <- eval(parse(text = "function(x)   x*.1 # tidied", keep.source = TRUE))
  y <- c(1, 2)
  y[3] <- 3
})
expect_identical(identity_of(f), before)
for (change in expression(
  y[2] <- 2 + 2^-51, names(y) <- 1:3, levels(groups)[2] <- "c", holder$k <- 2, closure <- make(3, 0),
  helper <- function(x) x * 0.10000000000000002, area.disc <- function(shape) 2, sum <- function(...) 0,
  options(my.scale = 2), writeLines("2", path), formals(f)$x <- 1)) {
  eval(change, globalenv())
  expect_false(identical(identity_of(f), before), info = deparse(change))
  before <- identity_of(f)
}
base::options(my.scale = NULL)
clear_prompt()

if (!has_command) exit_file("the modebench command is not installed")
home <- file.path(tempfile(), "a b, 'c' \"d\": $e")
dir.create(home, recursive = TRUE)
priors <- file.path(home, "my, priors.txt")
writeLines('"log.sigma, mm" ~ normal(0, 1)', priors)
out <- file.path(home, "the fit")
centre <- 1
f <- function(x, k) -k * (x - centre)^2
run <- function(..., k = 1, ess = 100) {
  quietly(sample(f, k = k, priors = priors, out = out, ess = ess, draws = 2000, threads = 1, ...))
}
fit <- run()
expect_equal(posterior::variables(fit$draws), c("lp__", "log.sigma, mm"))
expect_identical(quietly(load_run(out)), fit)
expect_error(run(), "holds another run.*resume = TRUE")
expect_identical(run(resume = TRUE)$draws, fit$draws)

journal <- function() tools::md5sum(file.path(out, "journal"))
stored <- journal()
expect_error(run(resume = TRUE, k = 2), "the model has changed")
centre <- 2
expect_error(run(resume = TRUE), "the model has changed.*\\(centre\\)")
centre <- 1
writeLines('"log.sigma, mm" ~ normal(0, 2)', priors)
expect_error(run(resume = TRUE), "cannot resume.*my, priors.txt")
writeLines('"log.sigma, mm" ~ normal(0, 1)', priors)
expect_identical(journal(), stored)
expect_true(fit$ess < 4000 && run(resume = TRUE, ess = 4000)$ess >= 4000)

chain <- file.path(out, "chain-2.csv")
lines <- readLines(chain)
writeLines(lines, chain, sep = "\r\n")
expect_silent(quietly(load_run(out)))
writeLines(lines[-100], chain)
expect_error(load_run(out), "chain-2.csv has changed since the run: it had 2000 rows")
writeLines(sub("^(-[^,]*),(.*)", "\\2,\\1", lines), chain)
expect_error(load_run(out), "column 1 no longer has")
expect_error(load_run(home), "summary.json: No such file")

model <- file.path(home, "model.R")
writeLines(c("priors <- list(a = c(0, 1))", "log_likelihood <- function(a) 3 * a"), model)
fit <- glance(model)
expect_equal(column(fit, "lp__"), 3 * column(fit, "a"))

# Ctrl-C returns to R, leaves no worker, and can be resumed.
out <- file.path(home, "stopped")
call <- bquote(modebench::sample(function(x) {
  if (file.exists(.(file.path(home, "wait"))) && x > 0.99) {
    cat("waiting", Sys.getpid(), "\n")
    Sys.sleep(600)
  }
  -x^2
}, bounds = list(x = 0:1), budget = 500, kernel = "metropolis", threads = 2, seed = 1))
stoppable <- call
stoppable$out <- out
file.create(file.path(home, "wait"))
waiting_worker <- function(r) {
  said <- character()
  while (r$is_alive() && !any(startsWith(said, "waiting"))) {
    r$poll_io(1000)
    said <- c(said, r$read_output_lines())
  }
  as.integer(sub("waiting", "", grep("^waiting", said, value = TRUE)[1]))
}
ends <- function(pid) {
  for (attempt in 1:300) if (tools::pskill(pid, 0)) Sys.sleep(0.1)
  !is.na(pid) && !tools::pskill(pid, 0)
}
other <- start_r(bquote(tryCatch(.(stoppable), interrupt = function(condition) cat("back in R\n"))))
worker <- waiting_worker(other)
other$interrupt()
expect_equal(utils::tail(other$read_all_output_lines(), 2),
             c("Stopping. The same call with resume = TRUE goes on from here.", "back in R"))
expect_true(ends(worker))
expect_warning(load_run(out), "the run was stopped")

# Nor does a worker outlive an R that is killed.
other <- start_r(call)
worker <- waiting_worker(other)
other$signal(tools::SIGKILL)
expect_true(ends(worker))

unlink(file.path(home, "wait"))
stoppable$resume <- TRUE
expect_identical(quietly(eval(stoppable))$draws, quietly(eval(call))$draws)
unlink(dirname(home), recursive = TRUE)
