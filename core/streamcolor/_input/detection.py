"""Which format a file is in: by its content, then by its name, and else an edge list."""

import contextlib
import functools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from streamcolor._base.errors import PluginError, StreamColorError, UsageError
from streamcolor._base.wording import flag
from streamcolor._input.format import GeneratedFormat
from streamcolor._plugins import registry
from streamcolor._text.context import InputOptions
from streamcolor._text.file import InputFile

_FALLBACK = "edgelist"
_WEAKEST = GeneratedFormat()
_FOREIGN_TEXT = [
    (
        r"(?:strict\s+)?(?:di)?graph\b[^\n{]*\s*\{\s*(?![\s'}])",
        "this is DOT, which streamcolor does not read. Graphviz converts it: pipe it through "
        "gv2gml. Or, with PyGraphviz installed:\n"
        "    streamcolor.color(networkx.nx_agraph.read_dot({path}))",
    ),
    (r">>digraph6<<|&[?-~]+$", "this is digraph6. Make it graph6 with nauty's underlyingg."),
    (r"<!doctype html|<html\b", "this is a web page, not a graph. Did a download go wrong?"),
    (r"<\?xml\b", "this is XML, which streamcolor does not read. Export an edge list."),
    (
        r"version https://git-lfs",
        "this is a Git LFS pointer, not the graph itself. Run: git lfs pull",
    ),
    (
        r'\{\s*"[^"\n]*"\s*:|\[\s*(?:\[|\{\s*")',
        "this is JSON, but not the node-link kind. If it is a list of pairs, or gives each vertex "
        "a list of its neighbors, load it with json.load, and pass that.",
    ),
]
_FOREIGN_BYTES: list[tuple[bytes | tuple[bytes, ...], str]] = [
    (b"\xd0\xcf\x11\xe0", "this is a spreadsheet or a document. Save it as CSV."),
    (b"7z\xbc\xaf", "this is a 7z archive. Unpack it first."),
    (b"Rar!\x1a", "this is a RAR archive. Unpack it first."),
    (b"\x04\x22\x4d\x18", "this is compressed with LZ4. Pipe it through lz4cat."),
    (b"\x1f\x9d", "this is compressed with Unix compress. Pipe it through zcat."),
    (b"LZIP\x01", "this is compressed with lzip. Pipe it through lzip -dc."),
    (b"\xff\x06\0\0sNaPpY", "this is compressed with Snappy. Unpack it first."),
    (b"SQLite format 3\0", "this is an SQLite database. Export its table of edges as CSV."),
    (b"\x89HDF\r\n", "this is an HDF5 file. Load it in Python, and pass the array or table."),
    (b"Obj\x01", "this is an Avro file. Export it as Parquet or CSV."),
    (b"PARE\x15", "this is an encrypted Parquet file. Export it without encryption."),
    (b"%PDF-", "this is a PDF document, not a graph."),
    ((b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"), "this is R data. Export it with write.csv."),
    (
        (b"\x80\x02c", b"\x80\x03c", b"\x80\x04\x95", b"\x80\x05\x95"),
        "this is a Python pickle. If you trust it, load it in Python, and pass the object.",
    ),
    (b"MATLAB 7", "this is a MATLAB file. Save it as Matrix Market, or with save -v7."),
    (b"MATLAB 5", "this is a MATLAB file. Load it with scipy.io.loadmat, and pass the matrix."),
]


class Chosen(NamedTuple):
    name: str
    plugin: Any

    @property
    def generates(self) -> bool:
        return hasattr(self.plugin, "generate")

    def declared(self, name: str) -> Any:
        """An attribute or method of `GeneratedFormat`, from a plugin that may lack it."""
        return getattr(self.plugin, name, getattr(_WEAKEST, name))

    def check(self, options: InputOptions) -> None:
        """Refuse an option that this format would ignore."""
        for option in ("delimiter", "header", "columns", "comment", *options.own):
            if getattr(options, option) is not None and option not in self.declared("options"):
                raise UsageError(
                    f"the format {self.name!r} does not take {flag(option)}. If the "
                    f"file is in another format, name it with {flag('format')}."
                )


def installed_formats(
    notice: Callable[[str], None] = lambda _message: None, kind: str = "formats"
) -> list[Chosen]:
    """One object of each installed format, or derivation. Those that do not load get a notice."""
    formats = []
    for entry in registry.installed(kind):
        problem = entry.problem
        if problem is None:
            try:
                is_factory = registry.is_factory(kind, entry.target)
                formats.append(Chosen(entry.name, entry.target() if is_factory else entry.target))
            except Exception as error:
                problem = f"{type(error).__name__}: {error}"
        if problem is not None:
            notice(f"the format {entry.name!r} was left out: {problem}")
    return formats


def format_options(selected: object) -> list[str]:
    """Every option that an installed format or derivation, or the selected format, declares."""
    formats = installed_formats() + installed_formats(kind="derivations")
    formats += [] if selected is None else [named_format(selected)]
    return sorted({option for chosen in formats for option in chosen.declared("options")})


def selected_format(options: InputOptions) -> Chosen | None:
    """The format that `--format` names, or that an option of its own selects."""
    formats = installed_formats() if options.own else []
    implied = {one.declared("selected_by"): one for one in formats}
    given = [name for name in options.own if name in implied]
    if len(given) > 1:
        raise UsageError(
            f"{flag(given[0])} and {flag(given[1])} each say what the input is. Give only one."
        )
    if not given:
        return None if options.format is None else named_format(options.format)
    chosen = implied[given[0]]
    names = (chosen.name, *chosen.declared("also_named"))
    if options.format not in (None, *names):
        raise UsageError(
            f"{flag(given[0])} reads the format {names[-1]!r}, not {options.format!r}."
        )
    return chosen


def format_of_object(source: Any) -> Chosen | None:
    """The generated format that claims a Python object."""
    for chosen in installed_formats():
        # A format that fails on another's object must not stop that object from being read.
        with contextlib.suppress(Exception):
            if chosen.generates and chosen.declared("detect_object")(source):
                return chosen
    return None


def named_format(selected: object) -> Chosen:
    plugin = registry.load_plugin("formats", selected)
    name = registry.name_of(selected)
    if not (hasattr(plugin, "read") or hasattr(plugin, "generate")):
        raise PluginError(f"the format {name} has neither a read nor a generate method.")
    return Chosen(name, plugin)


def _ask(chosen: Chosen, method: str, file: InputFile) -> bool:
    question: Callable[[InputFile], bool] | None = getattr(chosen.plugin, method, None)
    try:
        return question is not None and bool(question(file))
    except StreamColorError:
        raise
    except Exception as error:
        file.notice(f"the format {chosen.name!r} was left out: {type(error).__name__}: {error}")
        return False


class Detector:
    """The installed formats, loaded when the first file needs them."""

    def __init__(self, notice: Callable[[str], None]) -> None:
        self._notice = notice

    @functools.cached_property
    def _formats(self) -> list[Chosen]:
        return installed_formats(self._notice)

    def detect(self, file: InputFile) -> Chosen:
        claims = [chosen for chosen in self._formats if _ask(chosen, "detect", file)]
        if len(claims) != 1:
            if not claims:
                _refuse_foreign(file)
            named = [one for one in claims or self._formats if _ask(one, "detect_name", file)]
            claims = named or claims
        if len(claims) > 1:
            names = " or ".join(chosen.name for chosen in claims)
            raise file.error(f"this could be read as {names}. Say which with {flag('format')}.")
        claims = claims or [chosen for chosen in self._formats if chosen.name == _FALLBACK]
        return claims[0] if len(claims) == 1 else named_format(_FALLBACK)


def _refuse_foreign(file: InputFile) -> None:
    if not file.head and file.base_name.endswith((".xlsx", ".npz", ".feather")):
        raise file.error("it is empty, as no such file can be. Did a download go wrong?")
    if file.head.startswith(b"ORC") and b"\0" in file.head:
        raise file.error("this is an ORC file. Export it as Parquet or CSV.")
    for magic, problem in _FOREIGN_BYTES:
        if file.head.startswith(magic):
            raise file.error(problem)
    lines = (line[:1024] for line in file.sample[:64] if not line.startswith(("#", "%", "//")))
    start = "\n".join(lines).lstrip()
    # Most files begin with a number, and need not pay for compiling the patterns.
    if not start[:1].isdigit():
        for pattern, problem in _FOREIGN_TEXT:
            if re.match(pattern, start, re.IGNORECASE):
                raise file.error(problem.replace("{path}", repr(file.name)))
