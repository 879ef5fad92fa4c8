"""The chapter ``delay-stability``."""
