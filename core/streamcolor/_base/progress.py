"""Where a run says how far it has come."""


class Progress:
    """Ignores all that it is told. The command line's subclass draws a bar."""

    def start(self, title: str, total: int | None, unit: str) -> None:
        """A step begins, with `total` units, such as "bytes" or "edges", if that is known."""

    def update(self, done: int, total: int | None = None) -> None:
        """The step has come this far. Any thread may call it."""

    def status(self, text: str, fraction: float | None) -> None:
        """Work between passes, such as a search, has come this far."""

    def close(self) -> None:
        """Nothing more will be shown."""
