"""Reading a count of finished goods from an ERP's stock report, or from a table like the plant's own.

- `products` recognises the plant's products among all that the ERP holds.
- `schema` has the columns that Kingdee, Yonyou, SAP and Odoo print, and chooses among several quantities.
- `warehouses` matches the report's warehouses to factories, and asks about those that the plant does not know.
- `count` adds the rows up to the units of each product at each factory.
"""
