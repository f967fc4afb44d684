"""Pauli strings: reading their terms, and the graph of their conflicts."""
