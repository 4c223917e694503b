"""Reading and writing the user's files: order books, plant tables, templates and results.

A table passes through these packages on its way in. Each imports only those listed before it:

- `parse` reads the text of one cell as a number, a unit, a date, weekly hours or a status.
- `formats` turns the bytes of a CSV file or a workbook into sheets of cells.
- `table` finds a table in a sheet, matches its headers to a schema, and reads its cells with error reporting.
- `places` finds the position of a row from its coordinates, town or address.
- `plant` describes each of the plant's tables, and builds a `Plant` from them.
- `orders` builds orders from a table of order lines, checked against a plant.
- `stock` counts the plant's finished goods in an ERP's stock report.
- `unread` doubts the unread columns of those files whose cells could change the plan.

The modules beside them are the entry points: `reading`, `writing`, `templates`, `results` (with its `limits`),
`distance_export` and `generating`. `atomic` writes any file safely, and `stored` reads the format number of
any stored one.

Two words are used throughout. A *fault* stops a file from being used, and all of a file's faults are raised together in
one `InputError`. A *notice* has the same form, but only tells the user how something was interpreted.

This module imports nothing, so that a command loads only the parts that it uses.
"""
