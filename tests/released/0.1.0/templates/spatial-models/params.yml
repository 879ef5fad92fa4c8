# Run with: barents run spatial-models -f params.yml --out report
# The tables beside this file are SIMULATED examples: replace their rows.
# Paths are relative to this file.

# Table data: other columns are kept
#   X                     Easting; or give lon and lat (km, optional, may be empty)
#   Y                     Northing (km, optional, may be empty)
#   lon                   Longitude, in place of X (degrees, optional, may be empty)
#   lat                   Latitude, in place of Y (degrees, optional, may be empty)
data: "data.csv"

# Table vertices: optional
#   x                     Easting (km)
#   y                     Northing (km)
vertices:

# Table triangles: optional
#   v0                    Row of a corner in vertices, counting from 0 (whole number, at least 0)
#   v1                    Row of a corner in vertices, counting from 0 (whole number, at least 0)
#   v2                    Row of a corner in vertices, counting from 0 (whole number, at least 0)
triangles:

# Table grid: optional; other columns are kept
#   X                     Easting; or give lon and lat (km, optional, may be empty)
#   Y                     Northing (km, optional, may be empty)
#   lon                   Longitude, in place of X (degrees, optional, may be empty)
#   lat                   Latitude, in place of Y (degrees, optional, may be empty)
grid: "grid.csv"

# The model, written as in R
formula: "density ~ s(log(depth), k=3) + (1 | year)"

# Distribution of the response [tweedie, binomial, gaussian]
family: "tweedie"

# A column to add on the link scale, such as the log of the swept area
offset:

# Numeric columns to treat as categories, with commas between
factors:

# Edge of a triangle; empty chooses one [above 0]
spacing_km:

# Folds of the cross-validation [2 to 20]
folds: 5

# Joint draws for the mean over the map [100 to 10000]
draws: 2000

# Seed of the random draws [at least 0]
seed: 1
