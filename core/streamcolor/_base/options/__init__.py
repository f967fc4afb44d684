"""The options of the commands and functions, each declared once."""
