format: jb-book
root: book/intro
parts:
  - caption: The setting
    numbered: 1
    chapters:
      - file: book/ecosystem
  - caption: What a cod eats
    numbered: 1
    chapters:
      - file: book/empirical-consumption
      - file: book/survey-stomachs
  - caption: How it responds
    numbered: 1
    chapters:
      - file: book/functional-response
      - file: book/feeding-trials
      - file: book/temperature-attack-rate
      - file: book/bifrost-consumption
  - caption: How the populations move
    numbered: 1
    chapters:
      - file: book/delay-stability
      - file: book/delay-fit
      - file: book/gompertz-threshold
  - caption: Where it happens
    numbered: 1
    chapters:
      - file: book/spatial-models
      - file: book/survey-index
      - file: book/fjord-diet
      - file: book/fjord-consumption
  - caption: What to catch
    numbered: 1
    chapters:
      - file: book/catch-advice
  - caption: What holds
    numbered: 1
    chapters:
      - file: book/reproduction
      - file: book/conclusions
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/glossary
      - file: book/teaching
      - file: book/helpers
      - file: book/bibliography
  - caption: Manual
    chapters:
      - file: docs/installing
      - file: docs/your-data
      - file: docs/commands
      - file: docs/input-files
      - file: docs/surveys
      - file: docs/results
      - file: docs/data
      - file: data/README
      - file: docs/spatial
      - file: docs/fjords
      - file: docs/scorecard
      - file: docs/benchmarks
      - file: docs/contributing
