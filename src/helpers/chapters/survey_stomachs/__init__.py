"""The chapter ``survey-stomachs``."""
