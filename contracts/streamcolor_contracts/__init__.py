"""Checks of what algorithms promise: at run time, by property tests, and symbolically."""
