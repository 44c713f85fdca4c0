\name{brink_outcomes}
\alias{brink_outcomes}
\alias{brink_sweep}
\alias{brink_boundary}
\alias{brink_optimize}
\alias{brink_simulate}
\title{Run a study}
\description{
\code{brink_outcomes} finds who survives at each point of a grid, and \code{brink_sweep} the means and risks there.
\code{brink_boundary} locates where persistence ends, and \code{brink_optimize} the value that maximises a long-run
average. \code{brink_simulate} records paths, quantiles, densities and extinction curves.
}
\usage{
brink_outcomes(.study, ..., out = NULL, backend = "auto", threads = 0,
  overwrite = FALSE, figures = "png", progress = interactive())
brink_sweep(.study, ..., out = NULL, backend = "auto", threads = 0,
  overwrite = FALSE, figures = "png", progress = interactive())
brink_boundary(.study, ..., out = NULL, backend = "auto", threads = 0,
  overwrite = FALSE, figures = "png", progress = interactive())
brink_optimize(.study, ..., out = NULL, backend = "auto", threads = 0,
  overwrite = FALSE, figures = "png", progress = interactive())
brink_simulate(.study, ..., out = NULL, backend = "auto", threads = 0,
  overwrite = FALSE, figures = "png", progress = interactive())
}
\arguments{
  \item{.study}{A study or a model: plain text, a list with the keys of its JSON, a file, or a shipped model's name.}
  \item{...}{Parameters and study keys. A parameter with several values becomes an axis, and a named list such as
    \code{time = list(end = 200)} sets the keys within.}
  \item{out}{A folder that keeps the files, and the saved work of a run that was interrupted.}
  \item{backend}{\code{"auto"}, \code{"cuda"}, \code{"cpu"} or \code{"reference"}.}
  \item{threads}{CPU threads, or 0 for every core.}
  \item{overwrite}{Whether to replace another study's results in \code{out}.}
  \item{figures}{The kinds of picture to draw in \code{out}: \code{"png"}, \code{"pdf"} or \code{"svg"}.}
  \item{progress}{Whether to show progress.}
}
\value{
The command's main table, as a data frame of class \code{brink_result}. Its attributes hold all of the \code{tables}, a
\code{summary}, the \code{methods} paragraph for a paper, and the \code{record} of the run.
}
\section{Conditions}{
Bad input is a \code{brink_input_error}, a fault of the machine a \code{brink_run_error}, and a missing program a
\code{brink_missing}; each is a \code{brink_error} too. Warnings are of class \code{brink_warning}, and notes are messages.
}
\seealso{\code{\link{plot.brink_result}}, \code{\link{brink_explain}}}
\examples{
if (nzchar(Sys.which("brink"))) {
  logistic <- c("dx = x(r - x) dt + s x dB", "r = 1, s = 0.5, x(0) = 1")
  brink_outcomes(logistic, s = c(1, 1.5))
}
}
