"""Finding a table in a sheet, matching its columns to a schema, and reading its cells as values."""
