"""The chapter ``empirical-consumption``."""
