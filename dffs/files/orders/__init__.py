"""The order book: its columns, and how its rows become orders."""
