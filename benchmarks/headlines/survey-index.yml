numbers:
  winter.temperature.estimate: {low: winter.temperature.low, high: winter.temperature.high}
  winter.temperature.at_hauls: {}
  kola.mean: {}
  overlap.mean.estimate: {low: overlap.mean.low, high: overlap.mean.high}
  autumn.overlap.mean.estimate: {low: autumn.overlap.mean.low, high: autumn.overlap.mean.high}
  2015.index: {}
verdicts:
  overlap.differs: {}
  autumn.overlap.differs: {}
  predictors.helps: {}
  official.model_closer: {}
