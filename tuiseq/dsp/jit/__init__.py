"""Compiles kernels with numba, and keeps the machine code."""
