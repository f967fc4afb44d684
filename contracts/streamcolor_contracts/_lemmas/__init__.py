"""Lemmas about the integer functions that the algorithms call.

In `epochs` and `blocks`, each function is one lemma: for all integers that meet its `pre:`
lines, it returns True. `_prove` has CrossHair confirm that over all paths. A claim that
needs a loop or a power is in `bounded`, and is tried on every input up to a limit.
"""
