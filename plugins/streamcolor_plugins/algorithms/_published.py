"""Marking an algorithm as one whose space has a published bound."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

_Constructor = TypeVar("_Constructor", bound=Callable[..., None])


def published(name: str) -> Callable[[_Constructor], _Constructor]:
    """Have a constructor record `published_as` and `given_options`, for the contract `space`.

    The options are recorded before the constructor sees them, so that the contract works out
    its bound from what the user asked for, and not from what the algorithm made of that.
    """

    def decorate(constructor: _Constructor) -> _Constructor:
        names = list(inspect.signature(constructor).parameters)[1:]

        @functools.wraps(constructor)
        def record(self: Any, *args: Any, **options: Any) -> None:
            self.published_as = name
            self.given_options = dict(zip(names, args, strict=False)) | options
            constructor(self, *args, **options)

        return cast(_Constructor, record)

    return decorate
