name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last is the default. .ci/pythons also installs on the other.
          python-version: |
            3.14
            3.11
      - run: .ci/run
        env:
          BARENTS_CHROMIUM: google-chrome

  site:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Fetch the real data, so that no stand-in is published
        run: make .venv/.book && .venv/bin/barents data --download
      - run: make book
      - name: Leave out the runs, whose tables may repeat data that state no licence
        run: rm -r _build/site/results
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/site

  publish:
    if: github.ref == 'refs/heads/main'
    needs: [check, site]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v4
