"""Algorithms that know no model. Their inner loops are numba kernels."""
