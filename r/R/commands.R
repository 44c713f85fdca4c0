# The program's commands, as functions.

tables_of <- list(
  outcomes = c("outcomes", "invasions", "edges", "shares"), sweep = "sweep", boundary = "boundary",
  optimize = "optimum", simulate = c("paths", "bands", "density", "pair_density", "extinction")
)

# A species may be called T or NA, so no column is guessed to be logical.
read_table <- function(file) {
  table <- utils::read.csv(file, check.names = FALSE, colClasses = "character", na.strings = NULL, encoding = "UTF-8")
  words <- c("outcome", "status", "warning", "persists", "community", "invaders", "mostly", "species")
  table[] <- Map(function(name, cells) {
    numbers <- suppressWarnings(as.numeric(cells))
    if (name %in% words || any(is.na(numbers) & nzchar(cells))) cells else numbers
  }, names(table), table)
  table
}

with_scratch <- function(action) {
  folder <- tempfile("brink")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  action(folder)
}

# The study's argument begins with a dot, so that a parameter such as `s` is not taken for its abbreviation.
analysis <- function(command) {
  force(command)
  function(.study, ..., out = NULL, backend = "auto", threads = 0, overwrite = FALSE, figures = "png",
           progress = interactive()) {
    settings <- list(...)
    with_scratch(function(scratch) {
      folder <- if (is.null(out)) file.path(scratch, "out") else path.expand(out)
      kinds <- paste(c(if (!is.null(out)) figures, "json"), collapse = ",")
      flags <- c("--out", folder, "--backend", backend, "--threads", threads, "--figures", kinds, if (overwrite) "--overwrite")
      said <- run_program(c(command, flags, study_arguments(.study, settings, scratch)), progress)

      written <- sub("^wrote ", "", grep("^wrote ", said, value = TRUE))
      stems <- Filter(function(stem) paste0(stem, ".csv") %in% basename(written), tables_of[[command]])
      tables <- lapply(file.path(folder, paste0(stems, ".csv")), read_table)
      names(tables) <- stems
      drawn <- lapply(written[endsWith(written, ".figure.json")], jsonlite::fromJSON, simplifyDataFrame = FALSE)
      names(drawn) <- vapply(drawn, function(figure) figure$name, "")
      structure(tables[[1]],
        class = c("brink_result", "data.frame"), tables = tables, figures = drawn,
        summary = structure(said[!startsWith(said, "wrote ")], class = "brink_text"),
        methods = readLines(file.path(folder, "methods.md"), encoding = "UTF-8"),
        record = jsonlite::fromJSON(file.path(folder, "run.json"), simplifyVector = FALSE)
      )
    })
  }
}

brink_outcomes <- analysis("outcomes")
brink_sweep <- analysis("sweep")
brink_boundary <- analysis("boundary")
brink_optimize <- analysis("optimize")
brink_simulate <- analysis("simulate")

explanation <- function(flags, study, settings) {
  with_scratch(function(scratch) {
    structure(run_program(c("explain", flags, study_arguments(study, settings, scratch))), class = "brink_text")
  })
}

brink_explain <- function(.study, ...) explanation(NULL, .study, list(...))
brink_latex <- function(.study, ...) explanation("--latex", .study, list(...))
brink_doctor <- function() structure(run_program("doctor"), class = "brink_text")

print.brink_text <- function(x, ...) {
  writeLines(x)
  invisible(x)
}
