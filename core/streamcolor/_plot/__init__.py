"""Pictures of runs and of small graphs. The modules here need the extra `plot`."""
