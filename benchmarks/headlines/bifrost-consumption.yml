numbers:
  mean_eaten_kt: {}
  left_out.error: {}
  left_out.naive_error: {}
  c_max: {}
verdicts:
  left_out.better: {}
  always_below_biomass: {}
