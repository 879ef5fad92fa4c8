"""The chapter ``spatial-models``."""
