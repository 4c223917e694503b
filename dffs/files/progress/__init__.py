"""Reading what really happened: `table` for a progress table, and `worksheets` for a plan's workbook, ticked off."""
