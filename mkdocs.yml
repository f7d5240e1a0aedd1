# The manual's site, which `make docs` builds with Zensical. It must work from a folder, with no network.
site_name: apertura
site_description: Antenna measurement in the terminal

exclude_docs: |
  *.py
  *.pyc

theme:
  font: false  # web fonts would need the network
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - search.highlight

plugins:
  - search
  - offline

extra:
  polyfills:
    - assets/iframe-worker.js

extra_css:
  - assets/site.css

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Headings get the same anchors as on a git host.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

# Every page must be here. Keep nav as the last setting.
nav:
  - Home: index.md
  - Tutorials:
      - tutorials/files-to-pattern.md
      - tutorials/first-scan.md
      - tutorials/dish.md
      - tutorials/notebook.md
  - How-to guides:
      - how-to/import.md
      - how-to/troubleshooting.md
      - Patterns:
          - how-to/planar.md
          - how-to/spheres.md
          - how-to/cylinders.md
          - how-to/turntables.md
          - how-to/reading.md
          - how-to/mask.md
          - how-to/comparing.md
          - how-to/report.md
      - Better patterns:
          - how-to/probe.md
          - how-to/small-plane.md
          - how-to/diagnosis.md
          - how-to/cleaning.md
          - how-to/gain.md
          - how-to/uncertainty.md
          - how-to/no-phase-planes.md
      - Before you measure:
          - how-to/prediction.md
          - how-to/planning.md
      - Dishes:
          - how-to/dishes.md
          - how-to/worklist.md
          - how-to/telescopes.md
          - how-to/imperfect-dishes.md
          - how-to/no-phase-dishes.md
          - how-to/active-surface.md
          - how-to/moving-sources.md
      - On the bench:
          - how-to/simulated-bench.md
          - how-to/devices.md
          - how-to/scanning.md
          - how-to/resuming.md
          - how-to/backlash.md
          - how-to/two-port-probe.md
          - how-to/round-scanning.md
          - how-to/level-receivers.md
      - Scripts and extensions:
          - how-to/many-campaigns.md
          - how-to/python.md
          - how-to/engine.md
          - how-to/add-a-driver.md
  - Explanations:
      - explanations/choosing.md
      - explanations/conventions.md
      - explanations/accuracy.md
      - explanations/speed.md
      - Near-field methods:
          - explanations/planar.md
          - explanations/round-scans.md
          - explanations/probe-correction.md
          - explanations/aperture-fit.md
          - explanations/back-projection.md
          - explanations/phase-retrieval.md
          - explanations/cleaning.md
          - explanations/uncertainty.md
          - explanations/models.md
      - Dishes:
          - explanations/holography.md
          - explanations/panels.md
          - explanations/out-of-focus.md
          - explanations/dish-faults.md
          - explanations/gravity.md
          - explanations/observatory-checks.md
      - The program:
          - explanations/scan-safety.md
          - explanations/stored-data.md
          - explanations/architecture.md
  - Reference:
      - reference/manifest.md
      - reference/commands.md
      - reference/console.md
      - reference/plot-controls.md
      - reference/glossary.md
      - reference/bibliography.md
      - Results:
          - reference/results.md
          - reference/figures.md
          - reference/dish-figures.md
          - reference/uncertainty-terms.md
          - reference/report.md
          - reference/storage.md
          - reference/size-limits.md
      - Files:
          - reference/input-files.md
          - reference/input-tables.md
          - reference/round-files.md
          - reference/arrays.md
          - reference/pattern-files.md
          - reference/observatory-files.md
          - reference/panel-files.md
          - reference/source-positions.md
      - Devices:
          - reference/drivers.md
          - reference/scanners.md
          - reference/analysers.md
          - reference/nanovna.md
          - reference/receivers.md
      - Python:
          - reference/python.md
          - reference/python/campaigns.md
          - reference/python/near-fields.md
          - reference/python/patterns.md
          - reference/python/dishes.md
          - reference/python/devices.md
          - reference/python/screens.md
