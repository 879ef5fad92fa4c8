# Run with: barents run gompertz-threshold -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table series: a row for each year
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   predator              Abundance or survey index, in any unit (above 0, may be empty)
#   prey                  Abundance or index, surveyed after the predator (above 0, may be empty)
#   temperature           Sea temperature (°C, at least -5, at most 50, may be empty)
#   nao                   North Atlantic Oscillation, or any other climate index (may be empty)
series: "series.csv"

# Prey abundance at the switch; empty estimates it [above 0]
threshold:

# Posterior draws to keep from each of four chains [1000 to 50000]
draws: 5000

# Simulated series for which to compute a Bayes factor [10 to 1000]
simulations: 10

# Seed of the random draws [at least 0]
seed: 1
