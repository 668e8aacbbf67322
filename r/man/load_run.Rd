\name{load_run}
\alias{load_run}
\title{Read a Stored Run}
\description{
Reads the folder of a run, whether this package, the command or the Python package wrote it, and
gives the run's warnings again. Draws that no longer agree with its summary are refused.
}
\usage{load_run(folder)}
\arguments{\item{folder}{the run's folder, or its \file{summary.json}.}}
\value{What \code{\link{sample}} or \code{\link{compare}} returns. A suite of several experiments is
a comparison, whose data frames have the rows of all.}
\examples{
if (nzchar(Sys.which(Sys.getenv("MODEBENCH_COMMAND", "modebench")))) withAutoprint({
  folder <- tempfile()
  race <- compare("kou-a", c("ram:scale=4", "pt"), 1e4, threads = 2, out = folder)
  load_run(folder)
  unlink(folder, recursive = TRUE)
})
}
