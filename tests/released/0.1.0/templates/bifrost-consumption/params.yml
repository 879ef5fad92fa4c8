# Run with: barents run bifrost-consumption -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table cod: a row for each year and age
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   numbers_millions      Cod on 1 January (millions, at least 0)
#   weight_kg             Mean weight (kg, at least 0)
#   mature                Share that is mature (at least 0, at most 1)
#   svalbard              Share of the immature cod that is out of the prey's reach (at least 0, at most 1)
#   f                     Fishing mortality per year (at least 0)
#   m                     Natural mortality per year (at least 0)
#   consumption_kg        Capelin eaten per cod in January–March (kg, at least 0, may be empty)
cod: "cod.csv"

# Table capelin: a row for each year
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   maturing_biomass_kt   Maturing capelin on 1 October (kt, above 0)
capelin: "capelin.csv"

# Shape α of the suitability by age [0.2 to 50]
shape: 4.0

# Rate λ of the suitability, per year of age [0.01 to 20]
rate: 0.7

# Capelin's mortality per month, October to December [0 to 3]
autumn_mortality: 0.1118

# Refits to resampled years [10 to 10000]
bootstrap: 50

# Seed of the random draws [at least 0]
seed: 1
