"""The chapter ``feeding-trials``."""
