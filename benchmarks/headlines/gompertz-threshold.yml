numbers:
  predator.prey_below.median: {low: predator.prey_below.q05, high: predator.prey_below.q95}
  predator.prey_above.median: {low: predator.prey_above.q05, high: predator.prey_above.q95}
verdicts:
  search.predator.supported: {toss_up: search.predator.toss_up}
  search.prey.supported: {toss_up: search.prey.toss_up}
  power.enough: {}
  variants.sign_differs: {}
  all_ages.rests_on_one_survey: {}
