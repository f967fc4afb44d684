"""One-pass coloring of a graph that is still growing."""

from streamcolor._session.session import Session

__all__ = ["Session"]
