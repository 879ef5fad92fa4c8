"""Seeded simulations: the stand-ins for real data, and the surveys with a known truth."""
