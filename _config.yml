title: Five epidemic models, checked
author: The epinb developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*"]

# Set `url` to the repository's address. It turns on the Colab, Binder and repository buttons, and
# gives the address on GitHub Pages from which student notebooks install epinb.
repository:
  url: ""
  branch: main
  path_to_book: book

# `epinb build` runs the notebooks itself, in parallel and uncached: Jupyter Book's cache would
# not notice a change to the package.
execute:
  execute_notebooks: "off"
  stderr_output: warn

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  baseurl: "" # The site's address, if it is not the repository's on GitHub Pages.
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false # Its class needs a 1.4 GB font package.
  latex_documents:
    targetname: epinb.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - epinb.publishing.extension
  config:
    language: en
    default_role: literal
    napoleon_use_rtype: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    toc_object_entries_show_parents: hide
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
