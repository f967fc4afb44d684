"""Passes on a Dask cluster. `opening` describes how they work."""
