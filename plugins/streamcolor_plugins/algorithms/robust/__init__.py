"""Adversarially robust coloring with O(Δ^2.5) colors: Algorithm 2 of the paper."""

from streamcolor_plugins.algorithms.robust.algorithm import Robust

__all__ = ["Robust"]
