\name{sample}
\alias{sample}
\alias{compare}
\alias{modebench}
\alias{modebench-package}
\title{Sample a Multimodal Posterior, or Compare Samplers on It}
\description{
\code{sample} finds a posterior's modes, their masses and the log of its marginal likelihood Z, and
draws from it. \code{compare} runs several samplers for the same number of density evaluations, and
says which is best, by how much, and whether that is noise.

Any call that \code{base::\link[base]{sample}} takes, such as \code{sample(1:10)}, is passed on to it.
A call is this package's only if its first argument is a function, or it names one of the arguments
below.
}
\usage{
sample(..., target, budget = NULL, ess = NULL, kernel = "auto", chains = 4,
       draws = NULL, warmup = NULL, start = NULL, priors = NULL, bounds = NULL,
       lower = NULL, upper = NULL, box = NULL, dim = NULL, names = NULL,
       periodic = NULL, gradient = NULL, gradient_cost = NULL,
       vectorized = FALSE, derived = NULL, args = NULL, modes = NULL,
       weights = NULL, seed = NULL, threads = getOption("mc.cores"),
       out = NULL, resume = FALSE, force = FALSE, progress = interactive())

compare(..., target, kernels, budget, replicates = 20, metric = NULL,
        warmup = NULL, start = NULL, priors = NULL, bounds = NULL,
        lower = NULL, upper = NULL, box = NULL, dim = NULL, names = NULL,
        periodic = NULL, gradient = NULL, gradient_cost = NULL,
        vectorized = FALSE, derived = NULL, args = NULL, modes = NULL,
        weights = NULL, seed = NULL, threads = getOption("mc.cores"),
        out = NULL, resume = FALSE, force = FALSE, progress = interactive())
}
\arguments{
\item{...}{without names, \code{target} and \code{budget} for \code{sample}; and \code{target},
  \code{kernels} and \code{budget} for \code{compare}. With names, further arguments of the function,
  such as its data. No name may be abbreviated.}
\item{target}{a function that returns the log density; or with \code{priors}, the log likelihood. It
  takes a vector of all parameters, or has an argument for each, by name.

  Or a target of the command: \code{"kou-a"}, \code{"model.stan:data=y.json"}, or
  \code{list(name = "model.R", dim = 2, box = c(-10, 10))}. Write \code{sample(target = "kou-a")},
  as \code{sample("kou-a")} is base R's.}
\item{budget}{the density evaluations of each chain. With \code{ess} it is a cap, by default a
  million. \code{compare} also takes \code{"match:LABEL"}, or a list such as \code{list(seconds = 2)}.}
\item{ess}{run until the draws are worth so many independent ones, and the search for modes is done.
  The default is 2000, unless there is a \code{budget}.}
\item{kernel, kernels}{the sampler, or a vector or list of them: \code{"pt"}, \code{"ram:scale=4"} or
  \code{list(name = "ram", scale = 4)}. The names of \code{kernels} are their labels. The command
  \command{modebench list} shows all.}
\item{chains, replicates}{the number of independent chains of each kernel.}
\item{draws}{the most draws to keep of each chain; by default 10,000, or what \code{ess} needs.}
\item{metric}{what the verdict ranks by, such as \code{"mean_disagreement"}.}
\item{warmup}{the fraction of the budget that is warm-up; by default a third.}
\item{start}{one point for every chain. By default each starts at random, in the prior or the box.}
\item{priors}{a named list, in the order of the parameters. Each element is a distribution in Stan's
  notation, a range for a uniform, or a fixed number:
  \code{list("mu[3]" = "normal(0, 10)", s = "cauchy(0, 1) T[0, ]", t = c(0, 5), k = 2)}. Or lines
  such as \code{"mu ~ normal(0, 10)"}, or a file of them. They stand for all the ranges below.}
\item{bounds}{the support, outside which the function is not called: \code{c(low, high)} for all
  parameters, a list of such pairs, or a matrix with one in each row. \code{Inf} is no bound.}
\item{lower, upper}{the same, as for \code{\link[stats]{optim}}.}
\item{box}{a broad region to search, in the forms of \code{bounds}. It is needed where the support is
  not finite, and does not confine the draws.}
\item{dim, names}{the number of parameters and their names, if the ranges and \code{start} do not
  give them. \code{"mu[1]"} and \code{"mu[2]"}, in that order, make up an argument \code{mu}. Wherever
  ranges, points or gradients have names, those decide over their order.}
\item{periodic}{the parameters that are angles, by name or by place from 1.}
\item{gradient}{a function that takes what \code{target} does, and returns its gradient. Or
  \code{TRUE}, if \code{target} returns \code{list(value, gradient)}, or a value with the attribute
  \code{"gradient"}, as from \code{\link[stats]{deriv}}. Kernels such as \code{"nuts"} use it.}
\item{gradient_cost}{the evaluations that a gradient is charged; by default 3.}
\item{vectorized}{whether the function takes a matrix with a point in each row, and returns a number
  for each. By name, it gets that matrix's columns. A gradient gets one row at a time.}
\item{derived}{a named list of functions of one point, whose values join the draws.}
\item{args}{a list of further arguments of the function, for names that are taken here, such as
  \code{weights}. \code{gradient} and \code{derived} get those further arguments that they take.}
\item{modes, weights}{the true modes, as a matrix with one in each row; and their masses. With both,
  \code{compare} measures errors, and otherwise the agreement between replicates.}
\item{seed}{a whole number. By default it is drawn from R's generator, so \code{\link{set.seed}}
  repeats a run; a resumed run keeps its own.}
\item{threads}{how many R processes may evaluate the function at once; \code{NULL} for one on each
  core. It changes no result.}
\item{out}{a folder to keep the run in, with its figures in \file{report.html}. Without it, nothing
  is kept.}
\item{resume}{go on with the run that \code{out} holds, if any: after a stop, or to a larger
  \code{ess} or \code{budget}, or with more kernels or replicates.}
\item{force}{replace the run that \code{out} holds.}
\item{progress}{whether to show how much is done.}
}
\value{
A list, which prints as a short report. \code{as.data.frame} gives a sample's answer as one row, or
a comparison's verdicts. \pkg{posterior}'s functions, such as
\code{\link[posterior:draws_df]{as_draws_df}}, take a sample as it is. From \code{sample}:
\item{draws}{a \code{\link[posterior]{draws_array}}, of \code{lp__}, the parameters and the derived
  quantities. Weighted draws are resampled, so rows may repeat: \code{ess} says what they are worth.}
\item{log_z, log_z_se, ess}{log Z, its standard error, and the least effective sample size. The first
  two are \code{NA} for a kernel that gives none.}
\item{modes}{a data frame of each \code{mode}, heaviest first, with its \code{mass} and \code{mass_se}.}
\item{by_mode}{a data frame of each variable's mean, sd and quantiles within each mode.}
\item{labels}{the mode of each draw, with a column for each chain.}
\item{parameters}{a data frame of the same figures over all modes, with R-hat and effective sizes.}
From \code{compare}:
\item{verdicts}{a data frame of the kernels, best first: the \code{value} of the \code{metric}, its
  \code{ratio} to the best, that ratio's interval from \code{low} to \code{high}, and the \code{call}.
  A kernel that is not ranked has a \code{reason}.}
From both:
\item{metrics}{a data frame with a row for each kernel. A figure is the mean over its replicates,
  with their scatter in \code{NAME_sd} and \code{NAME_se}.}
\item{runs}{a data frame with a row for each replicate.}
\item{warnings}{the texts of the run's warnings.}
\item{folder, summary}{the run's folder, if it was kept; and its \file{summary.json} as a list.}
Warnings have the class \code{modebench_warning}, and errors \code{modebench_error}. An error in the
function stops the run, and shows its calls and the point.
}
\section{The command}{
The package runs the program \command{modebench}, from the \env{PATH} or from the path in the
environment variable \env{MODEBENCH_COMMAND}. If it finds none, the error says how to install it.
}
\section{What the function may use}{
It runs in new R processes. They get the attached packages, the options, and all that its code leads
to: data, other functions, S3 and S4 methods, and code from \code{\link{dyn.load}} or \pkg{Rcpp}.
What it assigns there does not come back.

A variable that it finds only by a computed name stops the run, with a message that names it.
If it uses compiled code or a contributed package, it is also called once in this session, and the run
stops if the value differs. Such hidden state, connections and external pointers cannot be sent. For
those, write a file that sets them up and defines \code{log_density}, and give its path as the \code{target}.
}
\section{Resuming}{
After Ctrl-C, \code{out} holds what had finished. \code{resume = TRUE} is refused if any of the above
has changed, or a package that the function calls, or a file whose path is written in it or is
among its values. A path that it puts together as it runs is not seen, so read such data beforehand.
}
\seealso{\code{\link{load_run}}}
\examples{
sample(1:10) # as ever

if (nzchar(Sys.which(Sys.getenv("MODEBENCH_COMMAND", "modebench")))) withAutoprint({
  # The data cannot tell the slope's sign.
  line <- function(slope, intercept, y) {
    sum(dnorm(y, abs(slope) * seq_along(y) + intercept, 0.3, log = TRUE))
  }
  set.seed(1)
  fit <- sample(line, y = c(1.1, 2.9, 5.2, 6.8, 9.1), threads = 2,
                priors = list(slope = "normal(1, 2)", intercept = "normal(0, 2)"))
  fit
  fit$by_mode
  head(posterior::as_draws_df(fit))

  # The first example of Tak, Meng and van Dyk (2018) is built in.
  race <- compare("kou-a", c("ram:scale=4", "pt"), 1e5, threads = 2)
  race$verdicts
})
}
