"""Tables of text beyond a plain pair a row: their layout, matrices, SIF, bracketed labels."""
