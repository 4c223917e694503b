"""Compiling the search with Numba. Only this package knows Numba's internals.

Search code imports `decorators`, `datatypes`, `random_streams`, `sorting` and `references.by_address`. The decorators
use the rest. docs/architecture.md says what each mechanism gains.
"""
