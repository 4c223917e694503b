"""The parts of the Orders and Plant pages."""

from dffs.ui.inputs.book import orders_editor

__all__ = ["orders_editor"]
