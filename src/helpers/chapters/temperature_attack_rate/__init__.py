"""The chapter ``temperature-attack-rate``."""
