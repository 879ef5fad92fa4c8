# Usage: Rscript gompertz.R MODEL.stan COMPILED.rds JOB.json RESULT.json
# Compiles the model unless COMPILED.rds exists, then samples once for each seed of the job.
suppressMessages(library(rstan))
paths <- commandArgs(trailingOnly = TRUE)
seconds <- function(time) sum(time[c("user.self", "sys.self", "user.child", "sys.child")])

if (!file.exists(paths[2])) {
  # Debian's BH package has no headers of its own.
  boost <- if (dir.exists(system.file("include", "boost", package = "BH"))) NULL else "/usr/include"
  time <- system.time(model <- stan_model(paths[1], boost_lib = boost))
  compiled <- list(model = model, seconds = seconds(time))
  saveRDS(compiled, paste0(paths[2], ".part"))
  file.rename(paste0(paths[2], ".part"), paths[2])
} else {
  # Only in another process: a model that is read back beside its original has no library behind it.
  compiled <- readRDS(paths[2])
}
job <- jsonlite::fromJSON(paths[3])
data <- job$data

start <- function() {
  list(level = c(mean(data$y_u), mean(data$y_u), mean(data$y_v)), slope = rnorm(9, 0, 0.3),
       sd_obs = runif(2, 0.2, 0.8), ratio = runif(2, 0.5, 1.5), u = data$y_u, v = data$y_v)
}
runs <- lapply(job$seeds, function(seed) {
  set.seed(seed)
  time <- system.time(fit <- suppressWarnings(sampling(
    compiled$model, data, pars = c("intercept", "slope", "sd_obs", "ratio"), init = start,
    chains = 4, cores = 1, warmup = 1000, iter = 1000 + job$draws, seed = seed, refresh = 0
  )))
  list(seconds = seconds(time), divergences = get_num_divergent(fit), draws = as.array(fit)[, , 1:16])
})
result <- list(version = as.character(packageVersion("rstan")), compile_seconds = compiled$seconds, runs = runs)
jsonlite::write_json(result, paths[4], auto_unbox = TRUE, digits = 8)
