"""The chapter ``delay-fit``."""
