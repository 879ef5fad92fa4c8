"""The chapter ``bifrost-consumption``."""
