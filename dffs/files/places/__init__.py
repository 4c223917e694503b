"""Finding where a customer or a factory is, from its coordinates, its town or its address."""
