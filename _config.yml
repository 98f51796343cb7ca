title: Index Modulation with Reconfigurable Intelligent Surfaces
author: the risbook authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", ".*/**", "**/.ipynb_checkpoints", _build, notebooks, README.md]

# The public repository, for the Binder and Colab buttons. Left empty, it is taken from the git
# remote "origin" if that is on GitHub or GitLab. With neither, the pages have no buttons.
repository:
  url: ""
  branch: main

launch_buttons:
  binderhub_url: ""
  notebook_interface: jupyterlab

execute:
  execute_notebooks: force
  # A lab's page shows the student's copy, which cannot run yet.
  exclude_patterns: ["labs/*"]
  timeout: 600
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

html:
  extra_footer: Text and figures are under CC BY 4.0, and code is under the MIT licence.

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - sphinx_exercise
    - sphinx_proof
  local_extensions:
    sphinx_ledger: tools
    sphinx_risbook: tools
    tools.sphinx_course: .
    tools.sphinx_students: .
  config:
    autodoc_typehints: none
    bibtex_reference_style: author_year
    default_role: code
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      # The theme's second search button disables the menu button on a phone.
      navbar_persistent: []
    myst_heading_anchors: 2
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    # A folded cell that draws no figure has a label of its own.
    nb_code_prompt_show: Show the code behind the figure
    nb_code_prompt_hide: Hide the code
    nb_execution_show_tb: true
    nb_merge_streams: true
