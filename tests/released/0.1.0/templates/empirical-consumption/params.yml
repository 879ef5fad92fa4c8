# Run with: barents run empirical-consumption -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table stomachs: give one of groups and stomachs
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   area                  Name of the area (text)
#   haul                  Name of the haul, so that the bootstrap can draw whole hauls (text, optional)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   length_cm             Body length (cm, above 0)
#   weight_g              Body weight (g, above 0)
#   stomach_g             Whole stomach content; empty stomachs count (g, at least 0)
#   prey_g                The part of the stomach content that is the prey (g, at least 0)
stomachs: "stomachs.csv"

# Table groups: a row for each year, area, age and length_class; give one of groups and stomachs
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   area                  Name of the area (text)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   length_class          Name of the length class (text)
#   share                 The class's share of the cod of this age and area (at least 0, at most 1)
#   weight_g              Body weight (g, above 0)
#   stomach_g             Whole stomach content; empty stomachs count (g, at least 0)
#   prey_fraction         The prey's share of the stomach content (at least 0, at most 1)
groups:

# Table abundance: a row for each year, area and age
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   area                  Name of the area (text)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   numbers_millions      Cod during the overlap (millions, at least 0)
abundance: "abundance.csv"

# Table temperature: a row for each year, area and month
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   area                  Name of the area (text)
#   month                 A month of the overlap (whole number, at least 1, at most 12)
#   temperature           Sea temperature (°C, at least -5, at most 50)
temperature: "temperature.csv"

# Hours that predator and prey overlap [above 0, at most 8784]
overlap_hours: 2160

# The prey's half-life constant H [0.1 to 10000]
half_life_hours: 58

# What the first meal is 1.78 times [stomach, body_mass]
meal_size: "stomach"

# Resamples of the stomachs [10 to 20000]
bootstrap: 500

# Seed of the random draws [at least 0]
seed: 1
