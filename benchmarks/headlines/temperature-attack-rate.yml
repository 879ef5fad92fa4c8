numbers:
  age3.exponential.per_degree: {low: age3.exponential.per_degree.low, high: age3.exponential.per_degree.high}
verdicts:
  age3.effect_shown: {}
  age3.exponential.effect_shown: {}
  age3.depends_on_form: {}
  age4.effect_shown: {}
  age4.exponential.effect_shown: {}
  age4.depends_on_form: {}
  age5.effect_shown: {}
  age5.exponential.effect_shown: {}
  age5.depends_on_form: {}
  age6.effect_shown: {}
  age6.exponential.effect_shown: {}
  age6.depends_on_form: {}
