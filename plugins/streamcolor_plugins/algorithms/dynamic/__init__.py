"""Stable colors for a graph that gains and loses edges and vertices."""

from streamcolor_plugins.algorithms.dynamic.algorithm import Dynamic

__all__ = ["Dynamic"]
