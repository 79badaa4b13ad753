site_name: drtsp
site_description: Exact two-stage decisions under an ∞-Wasserstein ambiguity set
use_directory_urls: false # so that the site also opens from disk

theme:
  name: material
  font: false # system fonts: a page fetches nothing
  features: [navigation.sections, navigation.footer, content.code.copy]

nav:
  - Start here: index.md
  - Tutorials:
      - From a spreadsheet to a decision: own-data.md
      - Extend the paper's experiment: tutorial-facility.md
      - Make a Pyomo model robust: tutorial-pyomo.md
      - Notebook for analysts: notebooks/analyst.ipynb
      - Notebook for modellers: notebooks/modeller.ipynb
  - How to:
      - Run a study from Python: python.md
      - Choose θ: choosing-theta.md
      - Guard against bad days: risk.md
      - Replicate, resume and scale out: studies.md
  - Reference:
      - Commands: reference-commands.md
      - Config keys: reference-config.md
      - Input files: reference-files.md
      - Result folders: reference-results.md
      - General problems: reference-general.md
      - Solvers: solvers.md
  - Python API:
      - drtsp: api.md
      - drtsp.facility: api-facility.md
      - drtsp.solver: api-solver.md
      - drtsp.report: api-report.md
  - Methods:
      - Facility location: methods.md
      - The theorems: theorems.md
      - Decomposition: decomposition.md
      - Architecture: architecture.md
  - Evidence:
      - Our Table 2 beside the paper's: paper-comparison.md
      - Benchmarks: benchmarks.md

extra_css: [style.css]
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as on GitHub.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocs-jupyter:
      include: ["*.ipynb"]
      ignore_h1_titles: true
      execute: false
      cache: false
      custom_mathjax_url: "data:," # an empty script, in place of MathJax from a CDN
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            filters: public
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            line_length: 80
            show_root_toc_entry: false
            show_root_members_full_path: true
            show_bases: false
            show_labels: false
            show_source: false
