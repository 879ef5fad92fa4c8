# Run with: barents run catch-advice -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table survey: a row for each year, length_cm and age
#   year                  Year of the autumn survey (whole number, at least 0, at most 9999)
#   length_cm             Middle of the length group (cm, above 0)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200, optional)
#   numbers_billions      Fish on 1 October (billions, at least 0)
#   weight_g              Mean weight; may be empty where there are no fish (g, at least 0, may be empty)
survey: "survey.csv"

# Table cod: a row for each year and age
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   age                   Age; a plus group such as 10+ counts as 10 (years, at least 0, at most 200)
#   numbers_millions      Cod on 1 January (millions, at least 0)
#   weight_kg             Mean weight (kg, at least 0)
#   mature                Share that is mature (at least 0, at most 1)
#   svalbard              Share of the immature cod that is out of the prey's reach; empty in the fishing year (at least 0, at most 1, may be empty)
#   f                     Fishing mortality per year (at least 0)
#   m                     Natural mortality per year (at least 0)
#   consumption_kg        Capelin eaten per cod in January–March; empty in the fishing year (kg, at least 0, may be empty)
cod: "cod.csv"

# Table capelin: a row for each year; optional
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   maturing_biomass_kt   Maturing capelin on 1 October (kt, above 0)
capelin: "capelin.csv"

# Table temperature: a row for each year; optional
#   year                  Calendar year (whole number, at least 0, at most 9999)
#   temperature           Sea temperature (°C, at least -5, at most 50, may be empty)
temperature: "temperature.csv"

# Table official: a row for each year; optional
#   year                  Fishing year (whole number, at least 0, at most 9999)
#   advice_kt             Advised catch; 0 for a closure (kt, at least 0)
#   maturing_biomass_kt   Maturing biomass on which the advice was based (kt, at least 0, optional, may be empty)
#   median_ssb_no_catch_kt Forecast of the spawning stock with no catch (kt, at least 0, optional, may be empty)
official: "official.csv"

# Fishing year; empty for the latest (book's data: 2018) [1 to 9999]
year:

# Spawning stock to exceed, thousand tonnes [0 to 1000000]
escapement_kt: 200.0

# Accepted chance of not exceeding it [above 0, below 1]
risk: 0.05

# Length p₂ at which half of the fish mature [above 0]
maturing_length_cm: 14.0

# Slope p₁ of maturation, per cm; empty for a sharp cut [above 0]
steepness:

# Coefficient of variation of the maturing biomass [0 to 3]
survey_cv: 0.2

# Coefficient of variation of the cod at each age [0 to 3]
cod_cv: 0.3

# Shape α of the suitability by age [0.2 to 50]
shape: 4.0

# Rate λ of the suitability, per year of age [0.01 to 20]
rate: 0.7

# Capelin's mortality per month, October to December [0 to 3]
autumn_mortality: 0.1118

# Simulated winters [1 to 1000000]
simulations: 10000

# Refits to resampled years [10 to 10000]
bootstrap: 40

# The most refits for other winters, in the hindcast [10 to 2000]
hindcast_bootstrap: 50

# Seed of the random draws [at least 0]
seed: 1
