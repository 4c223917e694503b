"""The order book: its columns, and how a table of order lines becomes orders.

`schema` has the columns. `book.build_orders` is the entry point, and uses the other modules in this order:

- `lines` gives each row its order, and leaves out the lines that are cancelled, delivered or on hold.
- `quantities` converts each line's quantity to units of its product.
- `destinations` finds the one place that each order goes to, with `customers` for those that the plant keeps.
- `terms` reads each order's due time, receiving hours and notes for the driver.
"""
