"""The Re-plan page, which derives a new plan from the chosen one.

- `form` holds what the planner has filled in, and turns it into the `Changes` that `dffs.replanning` takes.
- `keeping` draws the fields at the top, which say what must stay as it is.
- `editing` (change the orders), `carrying` (carry on to today) and `moving` (move one order) are the page's tabs.
- The first two share `uploading` and `breakdown` for their input, and `starting` to preview and start the search.
"""
