"""The parts of the Orders and Plant pages."""
