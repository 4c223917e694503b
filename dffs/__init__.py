"""Plan production and deliveries together across factories."""
