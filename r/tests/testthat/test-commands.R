logistic <- c("dx = x(r - x) dt + s x dB", "r = 1, s = 0.5, x(0) = 1")
quietly <- suppressMessages

test_that("a missing program says how to get it", {
  before <- Sys.getenv(c("PATH", "HOME", "BRINK_PROGRAM"))
  on.exit(do.call(Sys.setenv, as.list(before)))
  Sys.setenv(PATH = tempdir(), HOME = tempdir(), BRINK_PROGRAM = "")
  expect_error(brink_program(), "pip install", class = "brink_missing")
})

skip_on_cran()

test_that("text, lists and the command line give the same table", {
  from_text <- quietly(brink_sweep(logistic, s = c(0.1, 1 / 3), paths = 64, time = list(end = 5)))
  model <- list(parameters = list(r = 1, s = 0.5), equations = "dx = x*(r - x)*dt + s*x*dB", initial = list(x = 1))
  from_list <- quietly(brink_sweep(list(model = model, paths = 64, time = list(end = 5)), s = c(0.1, 1 / 3)))
  expect_identical(attr(from_text, "tables"), attr(from_list, "tables"))

  file <- tempfile(fileext = ".brink")
  out <- tempfile()
  writeLines(c(logistic, "sweep: s = 0.1, 1/3", "paths: 64", "time: end 5"), file)
  processx::run(brink_program(), c("sweep", file, "--out", out))
  expect_identical(from_text$x_mean, read.csv(file.path(out, "sweep.csv"))$x_mean)
})

test_that("each command returns its tables, and draws", {
  grDevices::png(tempfile())
  on.exit(grDevices::dev.off())
  map <- quietly(brink_outcomes(gsub("x", "F", logistic), r = c(0.25, 1), s = c(0.5, 1)))
  expect_identical(map$outcome, c("F", "none", "F", "F"))
  expect_equal(attr(map, "tables")$edges$r[1], 0.5, tolerance = 1e-5)
  edge <- quietly(brink_boundary(logistic, r = 1:2, invaders = "x", boundary = list(parameter = "s", from = 0, to = 3)))
  expect_true(all(edge$s_lo <= sqrt(2 * 1:2) & sqrt(2 * 1:2) <= edge$s_hi))
  paths <- quietly(brink_simulate("leslie-gower", paths = 8, backend = "reference", time = list(end = 5)))
  for (result in list(map, edge, paths)) expect_no_error(plot(result))
  for (name in c("density", "extinction")) expect_no_error(plot(paths, name))
  expect_match(brink_latex(logistic), "begin\\{align\\}", all = FALSE)
  expect_output(print(brink_explain(logistic, r = 2)), "r = 2")
})

test_that("faults and warnings are conditions, in R's words", {
  expect_error(brink_sweep(logistic, time = list(end = -1)), "^argument time.end", class = "brink_input_error")
  expect_error(brink_simulate(logistic, paths = 1e9), "paths = [0-9]+, or brink_sweep\\(\\)")
  expect_warning(
    quietly(brink_sweep(c(logistic, "idle = 1"), paths = 1, backend = "reference")), "nothing uses",
    class = "brink_warning"
  )
})

test_that("leaving a run stops the program, which saves its work", {
  out <- tempfile()
  on.exit(setTimeLimit())
  setTimeLimit(elapsed = 3, transient = TRUE)
  expect_error(brink_sweep(logistic, paths = 1e9, backend = "reference", out = out), "time limit")
  setTimeLimit()
  expect_length(list.files(out, "checkpoint$"), 1)
  expect_false(file.exists(file.path(out, ".brink.lock")))
})

test_that("a result is the run's own where a user's files have the usual names", {
  out <- tempfile()
  dir.create(out)
  mine <- file.path(out, c("sweep.csv", "methods.md", "run.json", "sweep.figure.json"))
  for (file in mine) writeLines("mine", file)
  warned <- capture_warnings(result <- quietly(brink_sweep(logistic,
    s = c(0, 0.1), paths = 1, backend = "reference", time = list(end = 1), out = out
  )))
  expect_length(grep("^kept ", warned), 4)
  expect_identical(unname(vapply(mine, readLines, "")), rep("mine", 4))
  expect_identical(result$s, c(0, 0.1))
  expect_identical(attr(result, "methods"), readLines(file.path(out, "methods.new.md"), encoding = "UTF-8"))
  expect_identical(attr(result, "record")$run$command, "sweep")
  expect_named(attr(result, "figures"), "sweep")
})
