"""The built-in offline colorers."""
