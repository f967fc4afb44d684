"""What the names of a table's columns say about which of them are the ends of the edges."""

import itertools
import re
from collections.abc import Sequence

# Names that no one would give to the two ends of a first edge, and then names that they might.
_SURE = (
    "source target, from to, src dst, src dest, src tgt, src trg, src target, source dest, "
    "source destination, origin destination, origin dest, sender receiver, sender recipient, "
    "home away, hometeam awayteam"
)
_LIKELY = "1 2, a b, 0 1, u v, start end, head tail, parent child, subject object, row col, i j"
_FILLER = re.compile(r"node|vertex|name|label|(?<![a-z])ids?|ids?(?![a-z])|[\W_]")
_NEO4J = re.compile(r".*:(start|end)_id(?:\((.*)\))?", re.IGNORECASE)
_NEIGHBOR = {"nbr", "neighbor", "neighbour", "adjacent", "adj", "near", "other"}
_OPPOSITES = [set(pair.split()) for pair in f"{_SURE}, {_LIKELY}, left right".split(", ")]
_ID_WORDS = {"id", "ids", "fid", "oid", "geoid", "fips", "code", "key", "uid", "uuid"}
_ROW_ID = re.compile(
    r"(edge|row|link|record|object|rel)?[ _.]?(id|index|idx|no|num|number|key|#)|edge|row|[fog]id"
    r"|oid_|x|x\.1|\.\.\.1|_c0|column_?0|level_0"
)
_MEASURE = re.compile(
    r"weights?|values?|ratings?|scores?|counts?|length|dist(ance)?|cost|amount|price|capacity"
    r"|duration|time|timestamp|date|year|freq(uency)?|similarity|strength|qty|quantity|stars|w"
    r"|lat(itude)?|lo?ng|lon(gitude)?|age"
)


def words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+", name)]


def stem(name: str) -> str:
    lowered = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return _FILLER.sub("", _FILLER.sub("", lowered))


def well_known_columns(names: Sequence[str], surely: bool = False) -> tuple[int, int] | None:
    """The places of two names such as "source" and "target", in any case and any order.

    `surely` leaves out pairs such as "node1" and "node2", which could also be labels.
    """
    if len(names) > 4096 or all(name.isdigit() for name in names):
        return None
    exact = [name.strip().lower() for name in names]
    roles = [match[1] if (match := _NEO4J.fullmatch(name[:256])) else "" for name in exact]
    if "start" in roles and "end" in roles:
        return roles.index("start"), roles.index("end")
    stems = ["" if name.strip().isdigit() else stem(name[:64]) for name in names]
    for pair in (_SURE if surely else f"{_SURE}, {_LIKELY}").split(", "):
        first, second = pair.split()
        for spelled in (stems,) if first.isdigit() else (exact, stems):
            if first in spelled and second in spelled:
                ones = [at for at, one in enumerate(spelled) if one == first][:8]
                others = [at for at, one in enumerate(spelled) if one == second][:8]
                found = list(itertools.product(ones, others))
                # An id goes with an id, and a name with a name.
                return next((at for at in found if are_twins(*(names[i] for i in at))), found[0])
    return None


def are_twins(first: str, second: str) -> bool:
    """Whether two names differ only as "src_FID" and "nbr_FID" do, or "V1" and "V2"."""
    one, other = words(first[:64]), words(second[:64])
    if len(one) != len(other):
        shorter, longer = sorted((one, other), key=len)
        return bool(shorter) and [word for word in longer if word not in _NEIGHBOR] == shorter
    differing = [{a, b} for a, b in zip(one, other, strict=True) if a != b]
    if len(differing) != 1 or (one[0].isdigit() and len(one) == 1):
        return False
    return differing[0] in _OPPOSITES or bool(differing[0] & _NEIGHBOR)


def names_a_neighbor(name: str) -> bool:
    return not _NEIGHBOR.isdisjoint(words(name))


def names_an_id(name: str) -> bool:
    return not _ID_WORDS.isdisjoint(words(name))


def names_a_row(name: str) -> bool:
    return _ROW_ID.fullmatch(name.lower()) is not None


def names_a_measure(name: str) -> bool:
    """Whether the column holds something like a weight or a time, which is no vertex."""
    spelled = [word for word in words(name[:64]) if not word.isdigit()]
    return bool(spelled) and _MEASURE.fullmatch(spelled[-1]) is not None


def id_spaces(first: str, second: str) -> tuple[str, str] | None:
    """The two kinds of node that Neo4j's header gives to the ends, if they differ."""
    one, other = (match and match[2] for match in map(_NEO4J.fullmatch, (first, second)))
    return (one, other) if one and other and one != other else None
