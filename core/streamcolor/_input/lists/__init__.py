"""Color lists: reading, checking and sorting them."""
