"""The parts of the Orders and Plant pages.

Both pages show tables in an editable `grid`, validate them with the readers of `dffs.files` after every edit, and pass
valid contents to `dffs.ui.state`. `questions` asks the planner about what a file leaves ambiguous.

- Orders: `order_editor` holds the table, and `intake` keeps it in step with the tab's orders and plant. `overview`
  shows totals and the map. Before there are orders, `welcome` offers an upload or the `samples`.
- Plant: `plant_editor` holds the tables, and `settings` is the form beside them. `plant_upload` reads files into the
  editor, `offers` repairs references between tables, and `plant_files` saves and downloads.
"""
