"""Instruments and effects: their parameters and their kernels. Nothing here loads numba until a kernel runs."""
