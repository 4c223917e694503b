"""File formats: the bytes of a CSV file, a workbook or an HTML or XML export become sheets of cells."""
