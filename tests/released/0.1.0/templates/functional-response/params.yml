# Run with: barents run functional-response -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table consumption: a row for each age and year
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   consumption           Prey eaten per predator, in any one unit (the book has kg in January–March) (above 0)
#   prey_biomass          Prey biomass, in any one unit (the book has thousand tonnes) (above 0)
#   predator_biomass      Biomass of the predators of this age, in any one unit (above 0, optional)
consumption: "consumption.csv"

# Last year to fit; empty keeps the last four for validation
train_until:

# Seed of the random draws [at least 0]
seed: 1
