"""The chapter ``reproduction``."""
