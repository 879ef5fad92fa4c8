# Run with: barents run fjord-diet -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table hauls: a row for each haul_id
#   haul_id               Name or number of the haul, used once in the whole survey (text)
#   area                  Name of the area (text)
#   period                Name of the survey period, such as a year (text)
#   season                Name of the season (text)
#   lon                   Longitude; east is positive (degrees, at least -180, at most 360)
#   lat                   Latitude; north is positive (degrees, at least -90, at most 90)
#   depth_m               Bottom depth, as a positive number (m, at least 0, at most 11000)
#   distance_nmi          Distance towed (nmi, above 0)
#   temperature           Bottom temperature; may be empty (°C, at least -5, at most 50, may be empty)
#   prey_kg               Catch of the prey (kg, at least 0)
#   cod_kg                Catch of the chosen predator, whatever its species (kg, at least 0)
#   predators_kg          Catch of all predators, the chosen one included (kg, at least 0)
#   prey_width_m          Width that the trawl sweeps for the prey (m, above 0)
#   cod_width_m           Width that the trawl sweeps for the predator (m, above 0)
hauls: "hauls.csv"

# Table stomachs
#   stomach_id            Name or number of the fish; one row for each prey group (text)
#   haul_id               Name or number of the haul, used once in the whole survey (text)
#   species               Species of the predator (text)
#   length_cm             Length of the predator (cm, above 0)
#   weight_g              Weight of the predator; may be empty (g, above 0, optional, may be empty)
#   prey_group            Prey group; empty for an empty stomach (text, may be empty)
#   prey_g                Weight of that group; 0 or empty for an empty stomach (g, at least 0, may be empty)
stomachs: "stomachs.csv"

# Table grid: a row for each area, lon and lat
#   area                  Name of the area (text)
#   lon                   Longitude; east is positive (degrees, at least -180, at most 360)
#   lat                   Latitude; north is positive (degrees, at least -90, at most 90)
#   depth_m               Bottom depth, as a positive number (m, at least 0, at most 11000)
#   cell_km2              Area of the cell (km², above 0)
#   excluded              1 where the predator does not live, else 0; left out of the totals (whole number, at least 0, at most 1, optional)
grid: "grid.csv"

# The prey group to model, as the stomachs name it
prey: "shrimp"

# The predator to predict for, as the stomachs name it
predator: "cod"

# Edge of the mesh's triangles; empty chooses one [above 0]
mesh_km:

# Seed of the random draws [at least 0]
seed: 1
