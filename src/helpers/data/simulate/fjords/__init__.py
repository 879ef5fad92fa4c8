"""The tables of a trawl survey with stomachs: their schemas, the coast, and simulations."""
