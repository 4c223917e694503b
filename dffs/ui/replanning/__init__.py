"""The Re-plan page, which derives a new plan from the chosen one.

- `form` holds what the planner has filled in, and turns it into the `Changes` that `dffs.replanning` takes.
- `keeping` draws the fields at the top, which say what must stay as it is.
- `editing` (change the orders) and `moving` (move one order) are the page's tabs.
- `uploading` and `breakdown` take their input, and `starting` previews and starts the search.

The morning's page, in `dffs.ui.morning`, uses the same form, breakdowns and start.
"""
