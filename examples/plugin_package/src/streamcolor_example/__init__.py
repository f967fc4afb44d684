"""One plugin of each of four kinds, in plain Python and numpy. See docs/plugins.md."""
