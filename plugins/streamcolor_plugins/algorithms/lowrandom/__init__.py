"""Adversarially robust coloring from few random bits: Algorithm 3 of the paper."""

from streamcolor_plugins.algorithms.lowrandom.algorithm import LowRandom

__all__ = ["LowRandom"]
