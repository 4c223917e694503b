"""The plant's tables. Each has one module, which holds its columns and help, its reading, writing and template.

Such a module ends in a `TABLE`, an instance of `definition.PlantTable`, and `tables.PLANT_TABLES` lists them all. The
readers, the writers, the template, the Plant page, a re-plan's comparison and the limits on stored results all work
from that list. `references` has the columns by which a table names a factory, a product, a stage or a machine.

To add a table:

1. Add its record to `dffs.model`, and give `Plant` a field for the records, last and with an empty default, so that
   stored plants still open.
2. Write its module here. `changeovers` is a short one to copy.
3. Add its `TABLE` to `PLANT_TABLES`.
4. Translate its label, its hint, its columns' labels and help, and its messages. Give the table and each column a
   Chinese alias, so that a Chinese workbook reads back.
"""
