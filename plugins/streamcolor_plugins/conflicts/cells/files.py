"""Loading a mesh file through meshio, or an array of cells that NumPy saved."""

import io
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from streamcolor import UsageError, flag
from streamcolor.formats import InputFile, Inputs

# meshio goes by a file's name, and a pipe has none.
_OPENINGS = {
    b"$MeshFormat": ".msh",
    b"# vtk DataFile": ".vtk",
    b"ply": ".ply",
    b"OFF": ".off",
    b"MeshVersionFormatted": ".mesh",
}
# These readers, and that of ANSYS, would wait for ever for the rest of a file that is cut off.
_ENDLESS_READERS = {
    ".off": "off",
    ".ply": "ply",
    ".mdpa": "mdpa",
    ".dat": "tecplot",
    ".tec": "tecplot",
}
# meshio would keep just one of these, or join them wrongly.
_PARTS = {".vtu": rb"<Piece\b", ".inp": rb"(?im)^\*part\b"}
_TEXT = ("off", "tecplot")


def load(inputs: Inputs) -> tuple[str, Any]:
    """What messages call the one file, and its `meshio.Mesh` or its array."""
    loaded: list[tuple[str, Any]] = []
    for file in inputs.files():
        if loaded:
            raise file.error("a mesh is one file, and this is a second one.")
        with tempfile.TemporaryDirectory() as folder:
            loaded.append((file.name, _load(file, inputs.source, Path(folder))))
        if inputs.budget.given:
            file.notice(f"a mesh is loaded whole, outside the budget of {flag('memory')}.")
    return loaded[0]


def _load(file: InputFile, source: Any, folder: Path) -> Any:
    if file.head.startswith(b"\x93NUMPY"):
        with _blaming(file, "a NumPy array"):
            return np.load(_path_of(file, source, folder / "cells.npy"), allow_pickle=False)
    try:
        import meshio
    except ImportError:
        raise UsageError(
            "reading a mesh needs the extra 'mesh' (streamcolor[mesh]). "
            'In a checkout, run: pip install ".[mesh]"'
        ) from None
    known = [end for end in meshio.extension_to_filetypes if file.base_name.endswith(end)]
    known += [end for start, end in _OPENINGS.items() if file.head.startswith(start)]
    if not known:
        raise file.error(
            f"meshio knows no mesh format by this name or this first line. {_advice(file)}"
        )
    path = _path_of(file, source, folder / f"mesh{known[0]}")
    _refuse_what_meshio_misreads(file, path)
    # meshio prints why each format that it tries does not fit, and exits if none does.
    printed = io.StringIO()
    with _blaming(file, "a mesh"), redirect_stdout(printed), redirect_stderr(printed):
        mesh = _read(meshio, path, file.head)
    if "not closed" in printed.getvalue():
        raise file.error("one of its sections has no end. It may be cut off.")
    if "cannot handle" in " ".join(printed.getvalue().split()):
        raise file.error("meshio would leave out some of its cells. Export it with plain cells.")
    if not any(block.dim and len(block) for block in mesh.cells):
        raise file.error("it has no cells. It may be cut off, or hold only points.")
    highest = max(block.dim for block in mesh.cells)
    if path.suffix.lower() == ".su2" and sum(block.dim == highest for block in mesh.cells) > 1:
        file.notice("its cells are numbered type by type, as meshio lists them, and not by line.")
    return mesh


def _refuse_what_meshio_misreads(file: InputFile, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in _PARTS and len(re.findall(_PARTS[suffix], path.read_bytes())) > 1:
        raise file.error("it has several parts, and meshio reads only one. Merge them first.")
    # The pattern for these would search for ever.
    if suffix == ".wkt" and (text := path.read_bytes()).count(b"(") != text.count(b")"):
        raise file.error("a bracket is not closed. It may be cut off.")


def _advice(file: InputFile) -> str:
    """Only rows of whole numbers can be cells. As sets, coordinates would become vertices."""
    if all(re.fullmatch(r"[\s0-9,;]*", line) for line in file.sample[1:256]):
        return (
            f"If each line lists the nodes of a cell, {flag('format', 'sets')} colors the nodes. "
            "To color the cells, save them as an array in a .npy file."
        )
    return "Give it a name with the extension of its format, such as .obj or .inp."


def _read(meshio: Any, path: Path, head: bytes) -> Any:
    suffix = path.suffix.lower()
    is_ansys = suffix == ".msh" and head.lstrip().startswith(b"(")
    if (format := "ansys" if is_ansys else _ENDLESS_READERS.get(suffix)) is None:
        return meshio.read(path)
    with io.BufferedReader(_EndingFile(path)) as stream:
        return meshio.read(io.TextIOWrapper(stream) if format in _TEXT else stream, format)


class _EndingFile(io.FileIO):
    """A file that raises once it has been asked again and again for more than it has."""

    _empty_reads = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self._empty_reads += not count
        if self._empty_reads > 1000:
            raise EOFError("it ends too soon")
        return count


def _path_of(file: InputFile, source: Any, copy: Path) -> Path:
    """The file itself, since a mesh may have more files beside it, or else an unpacked copy."""
    path = source[0] if isinstance(source, list | tuple) else source
    is_local = isinstance(path, str | os.PathLike) and os.path.isfile(path)
    if is_local and Path(path).suffix.lower() == copy.suffix:
        with open(path, "rb") as stream:
            if stream.read(len(file.head)) == file.head:
                return Path(path)
    with copy.open("wb") as stream:
        while data := file.read(1 << 20):
            stream.write(data)
    return copy


@contextmanager
def _blaming(file: InputFile, kind: str) -> Iterator[None]:
    """The parsers raise whatever a damaged file leads them to."""
    try:
        yield
    except ImportError as error:
        raise UsageError(
            f"{file.name}: this mesh format needs {error.name}. Run: pip install {error.name}"
        ) from error
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        cause = "" if isinstance(error, SystemExit) or not str(error) else f": {str(error)[:200]}"
        raise file.error(
            f"cannot read it as {kind}. It may be cut off, damaged, or of a rare kind{cause}."
        ) from error
