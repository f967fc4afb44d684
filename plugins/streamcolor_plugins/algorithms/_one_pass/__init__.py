"""What the one-pass algorithms share: keys, sketches, the buffer and the coloring of blocks."""
