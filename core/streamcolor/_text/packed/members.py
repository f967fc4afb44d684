"""Which file of an archive holds the graph.

A name alone never rules a file out: `citation.csv` and `roads/roads_edges.txt` are graphs. What
is passed over is prose under a document's name, and the files that go with a graph in the
archives of SuiteSparse and KONECT.
"""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from streamcolor._base.errors import InputError
from streamcolor._base.wording import flag

START = 2048
"""The bytes of a file that show whether it is a document."""
_SHOWN = 20
_PROSE = re.compile(r".*\.(html?|md|pdf|rst|cff|bib)|\..*|_success|thumbs\.db|desktop\.ini")
_DOCUMENT = re.compile(r"(readme|licen[cs]e|copying)\b.*|(citation|changelog)(\.txt)?")
_DATA = re.compile(
    r".*\.([ct]sv|mtx|col|clq|gr|graph|graphml|gml|gexf|net|json|edges|edgelist|adjlist|parquet"
    r"|np[yz]|xlsx|gz|bz2|xz|zst)"
)


class Member(NamedTuple):
    name: str
    start: bytes = b""
    """Its first bytes, if `needs_a_look`."""

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name)


def needs_a_look(name: str) -> bool:
    return _has_a_documents_name(name) or may_accompany(name)


def _has_a_documents_name(name: str) -> bool:
    base = PurePosixPath(name).name.lower()
    return bool(_PROSE.fullmatch(base) or _DOCUMENT.fullmatch(base))


def is_document(member: Member) -> bool:
    path = member.path
    if "__MACOSX" in path.parts or path.name.startswith("._"):
        return True
    if not _has_a_documents_name(member.name):
        return False
    # KONECT's README.NAME may end in anything.
    is_data = _DATA.fullmatch(path.name.lower()) and not path.name.startswith("README.")
    return not (is_data or _has_rows(member.start))


def _has_rows(start: bytes) -> bool:
    """Whether these bytes begin a table, as prose does not."""
    lines = start.splitlines()[: -1 if len(start) == START else None]
    lines = [line.strip() for line in lines if line.strip()[:1] not in (b"", b"#", b"%")]
    if not lines or b"\0" in start or lines[0].startswith(b"<"):
        return False
    if all(re.match(rb"\d+[\s,;|]+\d+\b", line) for line in lines[len(lines) > 1 :]):
        return True
    if len(lines) < 2 or any(re.search(rb"^\S+: |^[-*=@]|[a-z][.!]$", line) for line in lines):
        return False
    by_marks = {len(re.findall(rb"[\t;|]|,(?! )", line)) for line in lines}
    by_spaces = {len(line.split()) for line in lines}
    return (len(by_marks) == 1 and by_marks != {0}) or by_spaces in ({2}, {3})


def may_accompany(name: str) -> bool:
    """Whether a file has a name that SuiteSparse or KONECT gives to what goes with a graph."""
    path = PurePosixPath(name)
    beside_matrix = path.name.startswith(f"{path.parent.name}_") and path.suffix in (".mtx", ".txt")
    return beside_matrix or path.name.startswith(("meta.", "ent."))


def _accompanies(member: Member, graph: Member) -> bool:
    path, main = member.path, graph.path
    if not may_accompany(member.name) or path.parent != main.parent:
        return False
    if main.name.startswith("out."):
        return re.match(rf"(meta|ent)\.{re.escape(main.name[4:])}(\.|$)", path.name) is not None
    if main.stem != main.parent.name or not path.name.startswith(f"{main.stem}_"):
        return False
    # A right-hand side is a dense array, which is no graph whatever it stands beside.
    is_dense = path.suffix == ".mtx" and not re.search(rb"coordinate|\A[\s\d]", member.start)
    return main.suffix == ".mtx" or is_dense


def matches(name: str, wanted: str) -> bool:
    """Whether `--member` names this file, with or without its folders and its ending."""
    path, given = PurePosixPath(name), PurePosixPath(wanted)
    is_tail = bool(given.parts) and path.parts[-len(given.parts) :] == given.parts
    return "__MACOSX" not in path.parts and (is_tail or path.name == f"{wanted}.npy")


def choose(archive: str, members: Sequence[Member], wanted: str | None) -> tuple[int, list[str]]:
    """The place of the one graph among the members, and the data that is passed over for it."""
    data = [at for at, member in enumerate(members) if not is_document(member)]
    if wanted is not None:
        found = [at for at, member in enumerate(members) if matches(member.name, wanted)]
        found = [at for at in found if members[at].path == PurePosixPath(wanted)] or found
        if len(found) == 1:
            return found[0], []
        problem = f"several files named {wanted!r}" if found else f"no file named {wanted!r}"
        names = listed([members[at].name for at in found or data or range(len(members))])
        member = flag("member")
        advice = f"Give {member} the whole path, or unpack it." if found else f"Check {member}."
        raise InputError(f"{archive}: this archive holds {problem}. It has {names}. {advice}")
    graphs = [at for at in data if not may_accompany(members[at].name)] or data
    others = [members[at] for at in data if at != graphs[0]]
    if len(graphs) == 1 and all(_accompanies(other, members[graphs[0]]) for other in others):
        return graphs[0], [other.name for other in others if other.path.suffix == ".mtx"]
    if not data:
        raise InputError(
            f"{archive}: found no graph in this archive. It has "
            f"{listed([member.name for member in members])}. If one is a graph, name it with "
            f"{flag('member')}."
        )
    raise InputError(
        f"{archive}: this archive holds more than one file that may be a graph "
        f"({listed([members[at].name for at in data])}). Name the one to read with "
        f"{flag('member')}. If they are parts of one graph, unpack it and name them all."
    )


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _SHOWN:,} more" if len(names) > _SHOWN else ""
    return ", ".join(map(repr, names[:_SHOWN])) + more or "no files"
