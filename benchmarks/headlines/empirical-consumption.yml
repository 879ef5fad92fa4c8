numbers:
  mean_tonnes: {}
  rounded_sampling_error: {}
  sensitivity.warmer.change: {}
  body_mass_over_stomach: {}
verdicts:
  printed_meal_fits_assessment: {}
