# Checks the arguments of sample() and compare(), and puts them in the form of a suite.

# The keywords by name. Unnamed dots stand for the `leading` ones, and named dots join `args`.
gather_arguments <- function(caller, frame, dots, leading, required) {
  keywords <- setdiff(names(formals(caller)), "...")
  stated <- Filter(function(name) !eval(call("missing", as.name(name)), frame), keywords)
  given <- mget(setdiff(keywords, setdiff(required, stated)), frame)
  named <- nzchar(names(dots) %||% character(length(dots)))
  open <- setdiff(leading, stated)
  if (sum(!named) > length(open))
    refuse("only ", toString(leading), " may go without a name. Name the others, as in y = y")
  given[open[seq_len(sum(!named))]] <- dots[!named]
  further <- dots[named]
  if (length(given$args) && !(is.list(given$args) && all_named(given$args)))
    refuse("args: expected a list with a different name for each element")
  if (is.function(given$target)) {
    takes <- arguments_of(given$target)
    shared <- setdiff(intersect(stated, takes[-1]), names(given$args))
    if (length(shared))
      refuse(shared[1], " is an argument of both modebench and your function. Give your ",
             "function's as args = list(", shared[1], " = ...)")
  }
  given$args <- c(further, as.list(given$args))
  check_further(given)
  for (name in required) if (is.null(given[[name]])) refuse(name, ": this argument is required")
  for (name in c("vectorized", "resume", "force", "progress"))
    if (!isTRUE(given[[name]]) && !isFALSE(given[[name]]))
      refuse(name, ": expected TRUE or FALSE, not ", shown(given[[name]]))
  given$stated <- stated
  given
}

arguments_of <- function(f) if (is.function(f)) names(formals(args(f)))

all_named <- function(values) {
  !is.null(names(values)) && all(nzchar(names(values))) && !anyDuplicated(names(values))
}

# What other packages' arguments are here.
equivalents <- list(
  threads = c("cores", "mc.cores", "processes", "parallel_chains", "ncores"),
  start = c("init", "inits", "initial", "par", "theta.init"),
  budget = c("iter", "n.iter", "niter", "nbatch", "mcmc", "iter_sampling", "iterations"),
  warmup = c("burnin", "n.burnin", "iter_warmup"), chains = c("n.chains", "nchains"),
  draws = "thin", priors = "prior", gradient = c("gr", "grad"), vectorized = "vectorised",
  kernel = "kernels", kernels = "kernel", replicates = "chains", chains = "replicates")

check_further <- function(given) {
  if (anyDuplicated(names(given$args)))
    refuse(names(given$args)[anyDuplicated(names(given$args))], " is given twice")
  takes <- unlist(lapply(c(given$target, given$gradient, given$derived), arguments_of))
  if ("..." %in% takes) return()
  for (name in setdiff(names(given$args), takes)) {
    ours <- names(Filter(function(theirs) name %in% theirs, equivalents))
    refuse(name, " is not an argument of modebench",
           if (is.function(given$target)) " or of your function",
           if (length(ours)) paste(": use", ours[1]))
  }
}

is_text <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value) && nzchar(value)
}

is_file <- function(text) utils::file_test("-f", text)

whole_number <- function(value, name, least, most) {
  if (!is.numeric(value) || !isTRUE(value >= least & value <= most & value == round(value)))
    refuse(name, sprintf(": expected a whole number from %.0f to %.0f, not ", least, most),
           shown(value))
  as.vector(value)
}

path_of <- function(path, name) {
  if (!is_text(path)) refuse(name, ": expected a path, not ", shown(path))
  path <- path.expand(as.character(path))
  if (startsWith(path, "-")) file.path(".", path) else path
}

budget_of <- function(budget) {
  if (is.null(budget) || is.list(budget)) return(as.list(budget))
  if (is_text(budget) && startsWith(budget, "match:")) return(list(match = substring(budget, 7)))
  if (is.numeric(budget) && all_named(budget)) return(as.list(budget))
  list(evaluations = whole_number(budget, "budget", 1, 1e13))
}

# A file's name is passed whole, as a colon in it would start the options.
unit_of <- function(unit, name) {
  if (is_text(unit) && grepl("[./]", unit) && is_file(unit)) unit <- list(name = unit)
  if (is_text(unit)) return(unit)
  if (!is.list(unit) || !is_text(unit[["name"]]))
    refuse(name, ": expected ",
           if (name == "target") 'a function, "cube:dim=5", or list(name = "cube", dim = 5)'
           else 'a sampler such as "ram:scale=4", or list(name = "ram", scale = 4)',
           "; not ", shown(unit))
  unit$name <- path.expand(unit$name)
  unit
}

# The names of the vector or list are labels.
kernels_of <- function(kernels) {
  if (is.list(kernels) && "name" %in% names(kernels)) kernels <- list(kernels)
  if (is.function(kernels)) unit_of(kernels, "kernels")
  unname(Map(function(kernel, label) {
    kernel <- unit_of(kernel, "kernels")
    if (!nzchar(label)) return(kernel)
    if (is.list(kernel)) return(utils::modifyList(kernel, list(label = label)))
    if (grepl('"', label)) refuse("kernels: the name ", label, " cannot hold a double quote")
    paste0(kernel, if (grepl(":", kernel)) "," else ":", 'label="', label, '"')
  }, kernels, names(kernels) %||% character(length(kernels))))
}
