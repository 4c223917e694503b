"""Parsers for the text of one cell: numbers, units, dates, opening hours, coordinates and statuses."""
