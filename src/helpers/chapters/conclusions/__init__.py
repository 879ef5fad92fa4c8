"""The closing chapter: what the others found."""
