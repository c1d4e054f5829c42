site_name: mft_wbc
site_description: Whole-body control with motion/force transmissibility for robots with parallel legs
site_dir: build/site
use_directory_urls: false  # so that the pages open from disk
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: /tools/
watch: [mft_wbc, examples]

theme:
  name: material
  font: false  # the site loads nothing from the network
  palette: {primary: blue grey}
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs, toc.follow]
extra_css: [style.css]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

hooks:
  - docs/tools/equations.py
  - docs/tools/reference_check.py
  - docs/tools/repository_links.py

plugins:
  - search
  - autorefs: {resolve_closest: true}
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            extensions: [docs/tools/hide_internal.py]
            filters: public  # of a module, the names in its __all__
            heading_level: 2
            line_length: 88
            members_order: [__all__, source]
            merge_init_into_class: true
            separate_signature: true
            show_labels: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true

nav:
  - Home: index.md
  - Learn:
      - tutorial.md
      - examples.md
  - How to:
      - The library:
          - how-to/tasks.md
          - how-to/loop.md
          - how-to/robot.md
          - feasibility.md
          - multi-contact.md
      - Your robot:
          - porting.md
          - simulators.md
          - ros.md
          - drives.md
          - hardware.md
  - Background:
      - method.md
      - mft.md
      - safety.md
      - reference-robot.md
      - results.md
  - Reference:
      - commands.md
      - config.md
      - robots.md
      - Python API:
          - library.md
          - reference/loop.md
          - reference/config.md
          - reference/control.md
          - reference/kernels.md
          - reference/model.md
          - reference/mft.md
          - reference/estimation.md
          - reference/planning.md
          - reference/safety.md
          - reference/drives.md
          - reference/simulation.md
          - reference/feasibility.md
          - reference/multi_contact.md
          - reference/cli.md
          - reference/errors.md
  - Development: development.md
