"""The chapter ``catch-advice``."""
