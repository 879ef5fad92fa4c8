numbers:
  Porsanger.2009-2010.per_prey_biomass.median:
    low: Porsanger.2009-2010.per_prey_biomass.q025
    high: Porsanger.2009-2010.per_prey_biomass.q975
  Tana.2018-2019.per_prey_biomass.median:
    low: Tana.2018-2019.per_prey_biomass.q025
    high: Tana.2018-2019.per_prey_biomass.q975
verdicts:
  contrast.resolves_paper: {}
  contrast.without_fishing: {}
