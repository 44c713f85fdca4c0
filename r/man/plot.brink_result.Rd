\name{plot.brink_result}
\alias{plot.brink_result}
\title{Draw a result}
\description{Draws one of the command's figures with base graphics. After a single panel you can add to the plot.}
\usage{
\method{plot}{brink_result}(x, name = NULL, panels = NULL, legend = "topright", ...)
}
\arguments{
  \item{x}{A result, such as that of \code{\link{brink_outcomes}}.}
  \item{name}{The figure, such as \code{"density"} or \code{"extinction"}; by default the first.}
  \item{panels}{The numbers of the panels to draw; by default all.}
  \item{legend}{Where the legend goes, or \code{NULL} for none.}
  \item{...}{Not used.}
}
\value{\code{x}, invisibly.}
