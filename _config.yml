title: Memory and spontaneous aggregation
author: The memagg contributors
copyright: "2026"
logo: book/_static/mark.svg
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, dist, tests, memagg, README.md, book/_workbench]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: inline  # lets the prose quote results with {eval}
  timeout: 900
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  favicon: book/_static/mark.svg
  home_page_in_navbar: true

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    accessible: book/_ext
    download: book/_ext
    edits: book/_ext
    failures: book/_ext
    how_to_cite: book/_ext
    moved: book/_ext
    offline: book/_ext
    parallel: book/_ext
    ranking: book/_ext
    repository: book/_ext
    sidebar: book/_ext
    workbench: book/_ext
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    copybutton_exclude: .linenos, .gp, .go  # an example is copied without its prompts and its output
    html_context:
      default_mode: auto
    html_css_files: [book.css, print.css]
    html_js_files: [excerpts.js, formulas.js, printing.js]
    html_scaled_image_link: false
    html_static_path: [book/_static]
    html_theme_options:
      logo: {text: Memory and spontaneous aggregation}
      navbar_persistent: []  # a second header would take the menu buttons' clicks
    math_eqref_format: "({number})"
    myst_heading_anchors: 3
    myst_heading_slug_func: docutils.nodes.make_id
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nb_eval_name_regex: ".+"
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]
    # Figures and tables show no number, which could be taken for the paper's.
    # numfig itself stays on, since it also gives each equation its chapter's number.
    numfig_format: {figure: "%.0s", table: "%.0s"}
