"""Parsers for the text of one cell. They know nothing of files or tables, and report nothing to the user themselves.

`text` cleans and normalises text for all the others. `numbers` reads numbers with the help of `units`. `dates`,
`weekly_hours`, `coordinates` and `order_status` each read what their name says.

Where a text is ambiguous, as 1,234 and 01/02/2027 are, a parser returns every meaning. `table.cell_reader` then chooses
among them, because it can see the rest of the column and can ask the user.
"""
