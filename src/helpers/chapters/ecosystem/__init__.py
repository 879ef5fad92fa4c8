"""The chapter ``ecosystem``."""
