"""Parsers for the text of one cell. They know nothing of files or tables, and report nothing to the user themselves.

`text` cleans and normalises text for all the others. `numbers` reads numbers with the help of `units`. `coordinates`
and `order_status` read what their names say. Times have one grammar: `time_words` is its tokeniser, `clocks` its times
of day, and `dates`, `durations` and `weekly_hours` its parsers, each of which must use every word of a cell.

Where a text is ambiguous, as 1,234 and 01/02/2027 are, a parser returns every meaning. `table.cell_reader` then chooses
among them, because it can see the rest of the column and can ask the user.
"""
