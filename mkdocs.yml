# `mkdocs serve` shows the manual as a site. Paths in `nav` are the repository's own: see docs/site/pages.py.
site_name: milpwaste
site_description: "Design waste networks: checked plans with proven bounds, from a spreadsheet."
use_directory_urls: false  # so that the pages also open from a disk
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md, formulations, heuristics, notebooks, milpwaste]
hooks: [docs/site/pages.py, docs/site/mathematics.py]
extra_css: [docs/site/style.css]

theme:
  name: material
  font: false  # a web font would need the network
  palette: { primary: teal }
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: "**/index.md"  # the lists of a folder's contents

markdown_extensions:
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }  # the anchors that GitHub makes

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            members: false
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: README.md
  - Manual:
      - Getting started:
          - docs/install.md
          - docs/first-study.md
          - docs/models.md
          - docs/network.md
      - Your data:
          - docs/format.md
          - docs/files.md
          - docs/distances.md
          - docs/import.md
          - docs/rewriting.md
      - Solving:
          - docs/usage.md
          - docs/python.md
          - docs/what-if.md
          - docs/no-plan.md
          - docs/reports.md
          - docs/maps.md
          - docs/shares.md
          - docs/results.md
          - docs/experiments.md
          - docs/limits.md
  - Reference:
      - docs/glossary.md
      - docs/api.md
      - Tables: docs/tables/
  - Notebooks: notebooks/
  - Mathematics:
      - Formulations: formulations/
      - Heuristics: heuristics/
      - Bounds: docs/bounds/
  - Measurements:
      - docs/benchmarks.md
      - The papers, rerun: docs/reproduction/
  - Development:
      - CONTRIBUTING.md
      - docs/architecture.md
      - CHANGELOG.md
