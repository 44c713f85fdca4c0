# Finds the program, runs it, and turns the events that it logs into conditions and a result.

brink_program <- function() {
  candidates <- c(getOption("brink.program"), Sys.getenv("BRINK_PROGRAM"), Sys.which("brink"), "~/.local/bin/brink")
  candidates <- path.expand(candidates[nzchar(candidates)])
  found <- candidates[file.exists(candidates) & !dir.exists(candidates)]
  if (length(found) == 0) {
    signal_error("brink_missing", paste(
      "the brink program was not found. Install its wheel with `pip install --user`,",
      "or name it with options(brink.program = \"/path/to/brink\")"
    ))
  }
  unname(found[1])
}

signal_error <- function(class, text) stop(errorCondition(text, class = c(class, "brink_error")))

show_progress <- function(text) cat(sprintf("\r%-70.70s\r", text), file = stderr())

# Returns the process's events once it has ended, all but those of its progress.
follow_events <- function(process, file, progress) {
  # Without blocking, readLines leaves a line that is only half written for the next call.
  connection <- file(file, "r", blocking = FALSE)
  on.exit(close(connection))
  if (progress) on.exit(show_progress(""), add = TRUE)
  events <- list()
  repeat {
    process$wait(200)
    has_ended <- !process$is_alive()
    for (event in lapply(readLines(connection, encoding = "UTF-8"), jsonlite::parse_json)) {
      if (event$kind != "progress") {
        events <- c(events, list(event))
      } else if (progress) {
        show_progress(sprintf("%s %.0f%%", event$stage, 100 * event$share))
      }
    }
    if (has_ended) return(events)
  }
}

# Returns the event that holds the result. If R is interrupted, the program is asked to save its work and stop.
run_program <- function(command, arguments = NULL, progress = FALSE) {
  log <- tempfile()
  errors <- tempfile()
  on.exit(unlink(c(log, errors)))
  file.create(log)
  process <- processx::process$new(
    brink_program(), enc2utf8(c(command, "--events", log, arguments)),
    stderr = errors, env = c("current", BRINK_CALLER = "r")
  )
  on.exit(if (process$is_alive()) {
    process$interrupt()
    process$wait(10000)
    process$kill()
  }, add = TRUE, after = FALSE)

  result <- NULL
  failure <- NULL
  for (event in follow_events(process, log, progress)) {
    switch(event$kind,
      note = message(event$text),
      warning = warning(warningCondition(event$text, class = "brink_warning")),
      error = failure <- event$text,
      result = result <- event
    )
  }
  status <- process$get_exit_status()
  if (status != 0) {
    # A program that crashes, or refuses its flags, logs no error.
    if (is.null(failure)) failure <- paste(readLines(errors, encoding = "UTF-8", warn = FALSE), collapse = "\n")
    signal_error(if (status == 2) "brink_input_error" else "brink_run_error", failure)
  }
  result
}
