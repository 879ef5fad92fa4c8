# Run with: barents run delay-fit -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table biomass: a row for each year and age
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   biomass               The predator's biomass, in any one unit (above 0, may be empty)
biomass: "biomass.csv"

# Table prey_index: a row for each year; optional
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   index                 A measure of the prey, on any scale (may be empty)
prey_index: "prey_index.csv"

# Longest delay to try, in years [0.05 to 5]
max_delay: 1.0

# Last observations of each age to forecast; 0 for no forecast [0 to 100]
held_out: 5

# Random starts in each round of the search [50 to 5000]
starts: 600

# Seed of the random starts [at least 0]
seed: 1
