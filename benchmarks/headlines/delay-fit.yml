numbers:
  age1.explained: {}
  age2.explained: {}
  age3.explained: {}
  age1.tau.low: {}
  age2.tau.low: {}
  age3.tau.low: {}
  age1.tau.high: {}
  age2.tau.high: {}
  age3.tau.high: {}
verdicts:
  delay_determined: {}
  delay_needed: {}
