# What the spatial peers share. Each is run as: Rscript NAME.R LIBRARY INPUT.json, and prints JSON.
suppressMessages({library(TMB); library(Matrix)})
arguments <- commandArgs(trailingOnly = TRUE)
dyn.load(dynlib(arguments[1]))
input <- jsonlite::fromJSON(arguments[2])
matrices <- lapply(input$matrices, function(m) {
  sparseMatrix(m$i, m$j, x = m$x, dims = m$dims, index1 = FALSE, repr = "T")
})

measure <- function(fit) {
  seconds <- numeric(input$repeats)
  for (i in seq_along(seconds)) {
    seconds[i] <- sum(system.time(result <- fit())[1:2])
    # Later repeats would count the tapes of earlier ones.
    if (i == 1) peak <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
  }
  result$seconds <- median(seconds)
  result$peak_mb <- as.numeric(gsub("\\D", "", peak)) / 1024
  result$blas <- basename(dirname(extSoftVersion()[["BLAS"]]))
  cat(jsonlite::toJSON(result, auto_unbox = TRUE, digits = NA))
}
