"""The parts of the Orders and Plant pages.

Both pages show tables in an editable `grid`, validate them with the readers of `dffs.files` after every edit, and pass
valid contents to `dffs.ui.state`. `questions` asks the planner about what a file leaves ambiguous.
`clipboard` catches rows that are pasted into a grid, and `starting_values` names what is still illustrative.

- Orders: `order_editor` holds the table, and `intake` keeps it in step with the tab's orders and plant. `overview`
  shows totals and the map. Before there are orders, `welcome` offers an upload or the `samples`.
  `addresses` asks about the places that cannot be found.
- Plant: `plant_editor` holds the tables, and `settings` is the form beside them. `plant_upload` reads files into the
  editor, `offers` repairs references between tables, and `plant_files` saves and downloads.
  `holiday_filling` adds a country's public holidays.
"""
