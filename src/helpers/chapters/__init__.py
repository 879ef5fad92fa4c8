"""What one chapter alone declares, draws or words: a folder for each."""
