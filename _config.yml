title: Predation in the Barents Sea
author: The barents-book contributors
copyright: "2026"

# `barents build` executes the chapters with papermill. Jupyter Book's own cache would miss a
# change in the helpers or the data, so it only renders what the notebooks have stored.
execute:
  execute_notebooks: "off"

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

sphinx:
  config:
    # In full, to leave out Thebe, whose script raises an error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx_book_theme
      - sphinx_comments  # unused, but Jupyter Book passes it a setting
      - sphinx_copybutton
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - helpers.publishing.sphinx_extension
    include_patterns: ["book/**", "docs/**", "data/README.md"]  # or Sphinx scans the virtual environment
    # MyST looks for the footnotes of {footcite} before the bibliography has written them.
    suppress_warnings: [etoc.toctree, myst.footnote]
    myst_footnote_transition: false
    myst_heading_anchors: 3  # the manual links to sections as GitHub does
    bibtex_reference_style: author_year
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_context: {default_mode: auto}
    html_show_search_summary: false  # it fetches each page, which file:// forbids
    html_show_sphinx: false
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    html_theme_options:
      navbar_persistent: []  # the sidebar has the search button already
      search_bar_text: Search this book
      use_fullscreen_button: false
