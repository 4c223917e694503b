"""Recognising the plant's products as an ERP prints them."""

from dffs.files.table.lookup import IdLookup


def product_key(products: IdLookup, text: str) -> str | None:
    """Return the spelling by which the plant knows a report's product, or None if it is not one that is planned.

    SAP pads a number with zeros, and Excel drops them.
    """
    if products.knows(text):
        return text
    if not text.isdecimal():
        return None
    same_number = [key for key in products.names if key.lstrip("0") == text.lstrip("0")]
    return same_number[0] if len(same_number) == 1 else None
