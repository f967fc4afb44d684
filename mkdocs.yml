site_name: streamcolor
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: images/*.py
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 2
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [core, plugins, contracts]
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]
nav:
  - Home: index.md
  - Start: [tutorial.md, command-line.md, python.md, glossary.md]
  - Jobs:
      - Timetables: timetables.md
      - Proofs and certificates: proofs.md
      - A changing graph: sessions.md
      - Round robins and gate layers: edges.md
      - Mesh assembly: meshes.md
      - Jacobians and Hessians: derivatives.md
      - Pauli grouping: pauli.md
  - In and out: [inputs.md, urls.md, objects.md, conflict-graphs.md, outputs.md]
  - Large runs: [memory.md, startup.md, checkpoints.md, dask.md, two-party.md]
  - Algorithms: [algorithms.md, greedy.md, deterministic.md, lists.md, robust.md]
  - Extending: [plugins.md, format-plugins.md, contracts.md, reference.md]
  - Inside: [architecture.md, paper.md, claims.md, benchmarks.md]
