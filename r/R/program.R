# Finds the program, runs it, and turns what it says into conditions.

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

# Each message starts a line with "brink: ", and may go on over more lines.
messages_in <- function(lines) {
  texts <- vapply(split(lines, cumsum(startsWith(lines, "brink: "))), paste, "", collapse = "\n")
  unname(sub("^brink: ", "", texts))
}

show_progress <- function(lines) {
  shown <- grep("^brink: progress: ", lines, value = TRUE)
  if (length(shown) > 0) cat(sprintf("\r%-70.70s", sub("^brink: progress: ", "", shown[length(shown)])), file = stderr())
}

# Returns the program's standard output. If R is interrupted, the program is asked to save its work and stop.
run_program <- function(arguments, progress = FALSE) {
  output <- tempfile()
  on.exit(unlink(output))
  process <- processx::process$new(
    brink_program(), enc2utf8(arguments),
    stdout = output, stderr = "|", env = c("current", BRINK_CALLER = "r"), encoding = "UTF-8"
  )
  on.exit(if (process$is_alive()) {
    process$interrupt()
    process$wait(10000)
    process$kill()
  }, add = TRUE)

  said <- character()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    lines <- process$read_error_lines()
    if (progress) show_progress(lines)
    said <- c(said, lines[!startsWith(lines, "brink: progress: ")])
  }
  process$wait()
  if (progress) cat(sprintf("\r%70s\r", ""), file = stderr())

  texts <- messages_in(said)
  is_remark <- grepl("^(note|warning): ", texts)
  for (text in texts[is_remark]) {
    if (startsWith(text, "warning: ")) {
      warning(warningCondition(sub("^warning: ", "", text), class = "brink_warning"))
    } else {
      message(sub("^note: ", "", text))
    }
  }
  status <- process$get_exit_status()
  if (status != 0) {
    signal_error(if (status == 2) "brink_input_error" else "brink_run_error", paste(texts[!is_remark], collapse = "\n"))
  }
  readLines(output, encoding = "UTF-8")
}
