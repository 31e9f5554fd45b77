title: The stability of Floater–Hormann interpolation
author: the fhstab developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", notebooks, assignments, build]

# A cached chapter would stay green after the library broke.
execute:
  execute_notebooks: force
  timeout: 1800
  stderr_output: error

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, dollarmath, substitution]

launch_buttons:
  notebook_interface: ""

sphinx:
  recursive_update: true
  local_extensions:
    bookhooks: book
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    copybutton_prompt_text: '>>> |\.\.\. |\.\.\.$|\$ '
    copybutton_prompt_is_regexp: true
    togglebutton_open_on_print: false
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    # Otherwise the Tab key would stop at every formula.
    mathjax3_config: {options: {menuOptions: {settings: {inTabOrder: false}}}}
    default_role: literal
    myst_heading_anchors: 3  # A link to a heading is then checked.
    html_title: fhstab
    html_show_search_summary: false  # Summaries need fetch, which file:// forbids.
    html_context: {default_mode: auto}
    html_static_path: [book/_static]
    html_css_files: [book.css, print.css]
    html_js_files: [book.js, explorer.js]
    html_favicon: book/_static/icon.svg
    html_theme_options:
      navbar_persistent: []
