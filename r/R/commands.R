# The program's commands, as functions.

# Reads a table's file with the types that the program gives its columns: a species may be called T or NA.
read_table <- function(described) {
  table <- utils::read.csv(described$file,
    check.names = FALSE, colClasses = "character", na.strings = NULL, encoding = "UTF-8"
  )
  is_number <- vapply(described$columns, function(column) column$type != "text", TRUE)
  table[is_number] <- lapply(table[is_number], as.numeric)
  table
}

lines_of <- function(text) strsplit(text, "\n", fixed = TRUE)[[1]]
summary_of <- function(result) structure(lines_of(result$summary), class = "brink_text")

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
      result <- run_program(command, c(flags, study_arguments(.study, settings, scratch)), progress)

      tables <- lapply(result$tables, read_table)
      names(tables) <- vapply(result$tables, function(table) table$name, "")
      files <- unlist(result$files)
      drawn <- lapply(files[endsWith(files, ".figure.json")], jsonlite::fromJSON, simplifyDataFrame = FALSE)
      names(drawn) <- vapply(drawn, function(figure) figure$name, "")
      structure(tables[[1]],
        class = c("brink_result", "data.frame"), tables = tables, figures = drawn,
        summary = summary_of(result), methods = lines_of(result$methods), record = result$record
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
    summary_of(run_program("explain", c(flags, study_arguments(study, settings, scratch))))
  })
}

brink_explain <- function(.study, ...) explanation(NULL, .study, list(...))
brink_latex <- function(.study, ...) explanation("--latex", .study, list(...))
brink_doctor <- function() summary_of(run_program("doctor"))

print.brink_text <- function(x, ...) {
  writeLines(x)
  invisible(x)
}
