"""Everything that knows the insides of Numba, the compiler of the search kernels."""
