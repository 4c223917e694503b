"""The format number that every stored JSON file carries: results, saved runs, drafts and studies."""

import msgspec


class StoredFile(msgspec.Struct):
    """The one field that all versions of all stored files share."""

    format: int


def format_of(data: bytes) -> int:
    """Return a file's format number, or raise ValueError if it has none.

    Check the number before decoding the rest. A file from a newer dffs may have any other fields, and must be reported
    as too new rather than as damaged.
    """
    return msgspec.json.decode(data, type=StoredFile).format
