"""Coloring files: writing them, and reading them back."""

from streamcolor._output.read import read_coloring
from streamcolor._output.write import check_format, coloring_writer

__all__ = ["check_format", "coloring_writer", "read_coloring"]
