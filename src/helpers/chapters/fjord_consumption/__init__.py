"""The chapter ``fjord-consumption``."""
