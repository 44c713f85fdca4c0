library(testthat)
library(brink)

test_check("brink")
