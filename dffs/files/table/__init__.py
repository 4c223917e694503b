"""Finding a table in a sheet, matching its headers to a schema, and reading its cells. No table is defined here.

`schema` describes a table's columns. `layout.extract_table` applies a schema to a sheet, in these steps:

- `headers` finds the header row, and the columns that may hold each field.
- `column_resolver` chooses among those columns by their contents, and combines columns that belong together.
- `column_warnings` asks about columns that are missing or ambiguous, and gives notices of unused ones.
- `layout` drops totals, repeated headers and footers, and the rows that `marks` leave out.
- `square` reads a table that has names along both its edges.

The result is a `records.Table` of raw cells, which the dashboard can show and edit. `cell_reader` turns its cells into
numbers, texts and hours, helped by `moments` for dates and `lookup` for ids. All faults and notices go to one
`report.Report`. `rows` has the helpers for the other direction, writing a table.
"""
