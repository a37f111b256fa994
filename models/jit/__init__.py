"""Support for numba: compiling decorators, their disk cache, and helpers that never allocate."""
