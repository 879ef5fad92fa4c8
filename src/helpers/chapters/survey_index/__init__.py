"""The chapter on a survey's yearly index, and on where predator and prey meet."""
