# Fit spatial.cpp, with standard errors.
source("tmb.R")
data <- c(input[c("y", "X", "curve", "group", "normalise_in_r")], matrices, flag = 1L)

fit <- function() {
  start <- c(input$start, list(
    omega = numeric(nrow(matrices$C)), intercepts = numeric(max(input$group) + 1), bend = 0
  ))
  model <- MakeADFun(data, start, random = c("omega", "intercepts", "bend"),
                     DLL = basename(arguments[1]), silent = TRUE)
  if (input$normalise_in_r) model <- normalize(model, flag = "flag")
  optimum <- nlminb(model$par, model$fn, model$gr, control = list(iter.max = 500, eval.max = 700))
  report <- sdreport(model, optimum$par, getReportCovariance = FALSE)
  list(log_likelihood = -optimum$objective, estimates = unname(report$value), errors = report$sd)
}

measure(fit)
