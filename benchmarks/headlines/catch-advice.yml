numbers:
  known_errors.advice_kt: {error: known_errors.rerun_error_kt}
  resampled.advice_kt: {error: resampled.rerun_error_kt}
  scatter.advice_kt: {error: scatter.rerun_error_kt}
  advice_kt: {error: bifrost.rerun_error_kt}
  truth.known_errors.risk: {error: known_errors.risk_error}
  autumn.surveys_change_kt: {error: bifrost.rerun_error_kt}
verdicts:
  bifrost.open: {toss_up: bifrost.toss_up}
  resampled.open: {toss_up: resampled.toss_up}
  known_errors.open: {toss_up: known_errors.toss_up}
  without_one.highest.year: {}
