# `mkdocs build --strict` writes the manual to site/. It opens from disk, and asks no network.
site_name: optplace
site_description: Where to put a UPFC, a VSC-HVDC link or a stabiliser, and how to tune it
use_directory_urls: false
exclude_docs: /scripts/
watch: [README.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  favicon: assets/icon.svg
  logo: assets/icon.svg
  palette: { scheme: default, primary: custom, accent: custom } # light, as the pictures are
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight

extra_css: [assets/manual.css]
extra:
  generator: false
  # With "iframe-worker" in its name, this keeps the offline plugin from fetching its own.
  polyfills: [assets/iframe-worker-stand-in.js]

hooks:
  - docs/scripts/equations.py
  - docs/scripts/repository.py

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/scripts/reference.py]
            docstring_section_style: list
            group_by_category: false
            heading_level: 3
            line_length: 10000 # signatures wrap in the browser, and need no formatter
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_toc_entry: false
            show_source: false

markdown_extensions:
  - pymdownx.highlight: { pygments_lang_class: true }
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

nav:
  - Home: index.md
  - Walk-throughs:
      - walkthrough-placement.md
      - walkthrough-hvdc.md
      - walkthrough-year.md
      - walkthrough-tuning.md
      - walkthrough-real-grid.md
      - walkthrough-comparison.md
      - walkthrough-own-algorithm.md
  - Interface:
      - commands.md
      - python.md
      - python-reference.md
      - results.md
      - reports.md
      - cluster.md
  - Input:
      - case-files.md
      - matpower.md
      - psse.md
      - pandapower.md
      - profiles.md
      - formats.md
  - Steady state:
      - devices.md
      - power-flow.md
      - opf.md
      - security.md
      - year.md
      - objectives.md
      - fronts.md
  - Dynamics:
      - dynamic-models.md
      - exciters.md
      - governors.md
      - stabilisers.md
      - inverters.md
      - dynamic-devices.md
      - modes.md
      - tuning.md
      - simulation.md
  - Stability limits:
      - bifurcations.md
      - continuation.md
      - infeed.md
  - Searches:
      - searches.md
      - comparing.md
  - The project:
      - verification.md
      - benchmarks.md
      - architecture.md
      - glossary.md
      - references.md
