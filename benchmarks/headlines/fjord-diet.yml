numbers:
  Tana.2018-2019.prey.share:
    low: Tana.2018-2019.prey.low
    high: Tana.2018-2019.prey.high
  Kvænangen.2018-2019.prey.share:
    low: Kvænangen.2018-2019.prey.low
    high: Kvænangen.2018-2019.prey.high
  delta_aic.prey density.occurrence: {}
  delta_aic.predator length.occurrence: {}
  baltic.delta_aic.predator length.occurrence: {}
verdicts:
  shares_differ: {}
  compared_shares_differ: {}
