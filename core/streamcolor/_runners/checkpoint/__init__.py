"""Saving and replaying passes. `opening` describes how they work."""
