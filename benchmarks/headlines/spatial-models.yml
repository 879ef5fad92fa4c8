numbers:
  range: {}
  mean.joint.median:
    low: mean.joint.q025
    high: mean.joint.q975
verdicts:
  mean.errors_add_up: {}
  residuals.heavy_tail: {}
