"""Compiling the search with Numba. Only this package knows Numba's internals.

Search code imports `decorators`, `datatypes`, `random_streams` and `sorting`. The decorators use `references`,
`linking` and `cache`, and docs/architecture.md says what each of those gains.
"""
