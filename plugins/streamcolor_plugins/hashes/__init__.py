"""The built-in hash backends."""
