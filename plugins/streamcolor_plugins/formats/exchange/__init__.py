"""The formats in which tools for network analysis exchange graphs."""
