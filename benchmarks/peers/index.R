# Fit index.cpp, with standard errors and the corrected index.
source("tmb.R")
data <- c(input[c("y", "gap", "area", "ar1", "normalise_in_r")], matrices, flag = 1L)
years <- length(input$gap)

tape <- function(parameters, with_index, epsilon = numeric(0)) {
  parameters$epsilon <- epsilon
  model <- MakeADFun(c(data, with_index = with_index), parameters, random = c("omega", "yearly"),
                     map = if (input$ar1) list() else list(atanh_rho = factor(NA)),
                     DLL = basename(arguments[1]), silent = TRUE)
  if (input$normalise_in_r && !with_index) normalize(model, flag = "flag") else model
}

fit <- function() {
  vertices <- nrow(matrices$C)
  start <- c(input$start, list(omega = numeric(vertices), yearly = matrix(0, vertices, years)))
  model <- tape(start, 0L)
  optimum <- nlminb(model$par, model$fn, model$gr, control = list(iter.max = 500, eval.max = 700))
  best <- model$env$parList(optimum$par, model$env$last.par.best)
  hessian <- optimHess(optimum$par, model$fn, model$gr)
  report <- sdreport(tape(best, 1L), optimum$par, hessian, getReportCovariance = FALSE)
  # The epsilon method, as one gradient. This is far quicker than sdreport's bias.correct.
  corrected <- tail(c(tape(best, 1L, numeric(years))$gr()), years)
  list(log_likelihood = -optimum$objective, estimates = corrected, errors = report$sd)
}

measure(fit)
