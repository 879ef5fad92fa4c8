"""The chapter ``functional-response``."""
