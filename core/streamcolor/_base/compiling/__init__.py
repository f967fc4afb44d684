"""What `kernel` adds to Numba: a cache, a guard against signals, and a clock."""
