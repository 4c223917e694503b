"""The parts of the pages that show a run's plans, and of the Saved runs page.

- `plan` draws the chosen plan's bar on every page, and `parts` has the shared chart, table and tab widgets.
- `choosing`, `comparing` and `proof` make up the Trade-off page.
- `runs` lists, imports and deletes saved runs.
"""
