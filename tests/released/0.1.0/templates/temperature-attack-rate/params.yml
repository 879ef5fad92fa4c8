# Run with: barents run temperature-attack-rate -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table consumption: a row for each age and year
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   consumption           Prey eaten per predator, in any one unit (the book has kg in January–March) (above 0)
#   prey_biomass          Prey biomass, in any one unit (the book has thousand tonnes) (above 0)
#   predator_biomass      Biomass of the predators of this age, in any one unit (above 0, optional)
#   temperature           Sea temperature (°C, at least -5, at most 50)
consumption: "consumption.csv"

# Last year to fit; empty keeps the last four for validation
train_until:

# Lower limit, °C; empty for 0.1 below the table [-50 to 100]
t_min:

# Upper limit, °C; empty for 0.1 above the table [-50 to 100]
t_max:

# Refits with random temperatures [10 to 20000]
draws: 200

# Seed of the random draws [at least 0]
seed: 1
