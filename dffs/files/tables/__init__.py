"""The steps behind `dffs.files.reading`: bytes become sheets, a sheet a table, and a table orders or a plant."""
