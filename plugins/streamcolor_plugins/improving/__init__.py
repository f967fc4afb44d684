"""The stages from a first coloring to the answer. `stages.py` has their order."""
