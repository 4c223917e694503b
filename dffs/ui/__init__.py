"""The Streamlit dashboard. The scripts in pages/ lay out each page from the parts in this package.

Streamlit runs the whole script again after every interaction. Each run starts in `shell`, which draws the menu from
`navigation` and then the page.

- `state` holds a browser tab's plant, orders and language, and `current` its open run, chosen plan and search.
- `guard` turns errors into messages and wraps Streamlit's fragments, and `text` escapes users' text.
- `inputs`, `setup`, `optimising`, `plans`, `replanning`, `morning` and `study` each serve a group of pages.

What tabs share, or what must survive the server, is in `dffs.workspace`.
"""
