"""The chapter ``fjord-diet``."""
