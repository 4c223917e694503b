"""Finding where a customer or a factory is, from its coordinates, its town or its address.

`columns` defines the columns that give a place. `locating` reads them from a row, and looks names up in the bundled
gazetteer, `towns`. `plausibility` then compares all the positions with the factories', to catch those that are swapped,
impossible or far away.

A *position* is a latitude and a longitude. A *place* is a position with a record of how it was found.
"""
