"""Positions in km, and the meshes that carry a field."""
