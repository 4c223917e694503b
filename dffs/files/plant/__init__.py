"""The tables that describe a plant."""
