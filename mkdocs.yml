site_name: Wardrota
site_dir: .venv/site
use_directory_urls: false # so that the site can be read from a folder, with no server
exclude_docs: scripts/
hooks: [docs/scripts/repository_links.py]
theme:
  name: readthedocs
  highlightjs: false # it would be loaded from another host
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Start here:
      - For the manager: tutorial.md
      - For the nurse: nurse.md
      - For the engineer: connecting.md
      - glossary.md
  - Running a ward:
      - board.md
      - overview.md
      - round.md
      - calendars.md
      - gaps-and-swaps.md
      - options.md
      - starting.md
      - own-roster.md
      - sheets.md
      - own-shifts.md
      - rules.md
      - hours.md
      - worked-months.md
  - Running the service:
      - events.md
      - audit.md
      - operations.md
      - deployment.md
      - access.md
      - mail.md
      - monitoring.md
      - limits.md
      - privacy.md
  - Inside:
      - architecture.md
      - model.md
      - search.md
      - periods.md
      - benchmarks.md
