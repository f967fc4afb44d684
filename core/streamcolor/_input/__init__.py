"""From rows and Python objects to edges. `opening.open_input` is the way in."""
