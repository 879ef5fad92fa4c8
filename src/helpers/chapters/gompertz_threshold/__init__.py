"""The chapter ``gompertz-threshold``."""
