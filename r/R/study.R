# Turns R's arguments into the program's.

study_keys <- c(
  "title", "model", "parameters", "initial", "switching", "patches", "time", "paths", "seed", "precision", "scheme",
  "sweep", "extinction_threshold", "invaders", "boundary", "optimize", "simulate", "levy_areas"
)

as_json <- function(value) as.character(jsonlite::toJSON(value, auto_unbox = TRUE, digits = I(17), null = "null"))

# A list or plain text is saved in `folder`. A file or a shipped name stays as it is.
study_file <- function(study, folder) {
  if (is.list(study)) {
    file <- file.path(folder, "study.json")
    text <- as_json(study)
  } else if (!is.character(study) || length(study) == 0) {
    signal_error("brink_input_error", "a study is plain text, a list, a file or the name of a shipped model")
  } else if (length(study) > 1 || (grepl("[=\n]", study) && !file.exists(study))) {
    file <- file.path(folder, "study.brink")
    text <- study
  } else {
    return(path.expand(study))
  }
  writeLines(enc2utf8(text), file, useBytes = TRUE)
  file
}

# A named list sets the keys within, and several numbers make an axis.
setting_texts <- function(key, value) {
  if (is.list(value) && !is.null(names(value)) && key %in% setdiff(study_keys, c("model", "sweep"))) {
    return(paste0(key, ".", names(value), "=", vapply(value, as_json, "")))
  }
  is_axis <- !key %in% study_keys && (if (is.list(value)) "count" %in% names(value) else length(value) > 1)
  paste0(if (is_axis) "sweep.", key, "=", as_json(value))
}

study_arguments <- function(study, settings, folder) {
  if (length(settings) > 0 && (is.null(names(settings)) || !all(nzchar(names(settings))))) {
    signal_error("brink_input_error", "every argument after the study needs a name")
  }
  # New axes come first, so that they replace the study's and not those given as arguments.
  settings <- settings[order(names(settings) != "sweep")]
  texts <- unlist(Map(setting_texts, names(settings), settings), use.names = FALSE)
  c(if (length(texts) > 0) rbind("--set", texts), "--", study_file(study, folder))
}
