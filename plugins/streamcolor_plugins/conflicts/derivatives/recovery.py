"""Reading a matrix's entries out of its products with seeds. This is written from the definition.

Entry (i, j) is row i of the product for the class of column j, if no other entry of row i lies in a
column of that class. A reverse product is the same for the transpose.
"""

from typing import Any

import numpy as np

from streamcolor import Array, UsageError
from streamcolor_plugins.conflicts.derivatives.patterns import give_notice


class Products:
    """The products of one side: a row for each row of the matrix, and a column for each class."""

    def __init__(self, rows: Array, columns: Array, height: int, classes: Array, name: str) -> None:
        """`rows` and `columns` locate the entries. `name` is how the user forms the products."""
        self.classes, self._name = classes, name
        self.shape = height, int(classes.max(initial=-1)) + 1
        self.places = np.where(classes[columns] < 0, -1, rows * self.shape[1] + classes[columns])
        """For each entry, the place in the flattened products that it adds to, or -1."""

    def seeds(self) -> Array:
        return np.array(self.classes[:, None] == np.arange(self.shape[1]), float)

    def hold_alone(self) -> Array:
        """Which entries can be read from these products."""
        _, inverse, counts = np.unique(self.places, return_inverse=True, return_counts=True)
        is_alone: Array = (counts[inverse] == 1) & (self.places >= 0)
        return is_alone

    def flattened(self, given: Any) -> Array:
        """The user's products, once their shape is checked and any stray value is remarked on."""
        products = given.toarray() if hasattr(given, "toarray") else np.asarray(given)
        if products.shape != self.shape:
            raise UsageError(
                f"recover takes {self._name}, which has the shape {self.shape}, "
                f"not {products.shape}."
            )
        flat: Array = products.reshape(-1)
        # The last flag takes the entries that add to no product.
        is_stray = np.append(flat != 0, False)
        is_stray[self.places] = False
        if is_stray.any():
            row, column = divmod(int(is_stray.argmax()), self.shape[1])
            give_notice(
                f"{self._name} has {products[row, column]} at ({row}, {column}), which no entry of "
                f"the pattern explains. Such values in all: {is_stray.sum():,}. Unless they are "
                "rounding errors, the pattern lacks entries, and the recovered matrix is wrong. "
                "A dense pattern has entries only where it is not zero."
            )
        return flat
