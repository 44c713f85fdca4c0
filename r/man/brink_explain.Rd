\name{brink_explain}
\alias{brink_explain}
\alias{brink_latex}
\alias{brink_doctor}
\alias{brink_program}
\title{Ask about a model or the machine}
\description{
\code{brink_explain} gives the equations as understood, their scales and equilibria, and which published conditions
hold. \code{brink_latex} gives the equations and a table of the parameters in LaTeX. \code{brink_doctor} says what this
machine has and lacks.

\code{brink_program} finds the program: in the option \code{brink.program}, the variable \env{BRINK_PROGRAM}, on the
\env{PATH}, or in \file{~/.local/bin}, where \command{pip install --user} puts it.
}
\usage{
brink_explain(.study, ...)
brink_latex(.study, ...)
brink_doctor()
brink_program()
}
\arguments{
  \item{.study, ...}{As for \code{\link{brink_outcomes}}.}
}
\value{Lines of text; or the program's path.}
\examples{
if (nzchar(Sys.which("brink"))) brink_explain("holling2", sigma2 = 1)
}
