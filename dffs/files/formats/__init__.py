"""File formats: the bytes of a file become sheets of cells. Nothing here knows what the cells mean.

`sheets.open_sheets` is the entry point. It tells the format from the contents and calls one of three readers:

- `delimited` for CSV and TSV, after `encodings` has found the encoding.
- `markup` for HTML and Excel 2003 XML.
- `workbooks` for xlsx and xls, helped by `xlsx_scan`.

`source` has the types that they share, and the limits on a file's size.
"""
