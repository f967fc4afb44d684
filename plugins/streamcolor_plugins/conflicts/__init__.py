"""Graphs that an input implies, each with the code that colors and checks it by its structure."""
