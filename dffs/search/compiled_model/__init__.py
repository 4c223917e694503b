"""The compiled twins of `dffs.model`'s hours, machines and trips. Every kernel times things by these."""
