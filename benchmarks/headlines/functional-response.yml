numbers:
  age3.power.doubling: {low: age3.power.doubling.low, high: age3.power.doubling.high}
  age4.power.doubling: {low: age4.power.doubling.low, high: age4.power.doubling.high}
  age5.power.doubling: {low: age5.power.doubling.low, high: age5.power.doubling.high}
  age6.power.doubling: {low: age6.power.doubling.low, high: age6.power.doubling.high}
verdicts:
  age3.ceiling.shown: {}
  age3.ceiling.needs_later_years: {}
  age3.validation.beats_mean: {}
  age4.ceiling.shown: {}
  age4.ceiling.needs_later_years: {}
  age4.validation.beats_mean: {}
  age5.ceiling.shown: {}
  age5.ceiling.needs_later_years: {}
  age5.validation.beats_mean: {}
  age6.ceiling.shown: {}
  age6.ceiling.needs_later_years: {}
  age6.validation.beats_mean: {}
