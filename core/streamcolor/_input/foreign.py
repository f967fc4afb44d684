"""Files that no format reads as a graph, and what to do with each kind."""

import re

from streamcolor._base.wording import flag
from streamcolor._input.spellings import number_in
from streamcolor._text.file import InputFile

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
_MESH_START = (
    rb"\s*(\$(MeshFormat|NOD\b)|# vtk DataFile|ply\s+format |(ST)?C?N?OFF\s+(#|\d+\s+\d+\s)"
    rb"|solid\b.*\s+facet normal|MeshVersionFormatted|NDIME=|mesh3d\s+dimension"
    rb"|(\*\*.*\s+)*\*(?i:heading|node)\s*[,\r\n]|(<\?xml.*?>\s*)?(<!.*?>\s*)*<(VTKFile|Xdmf|dolfin))"
)
_MESH_NAMES = (
    ".msh .vtk .vtu .obj .off .ply .stl .mesh .meshb .inp .xdmf .xmf .med .exo .su2 .node .ele "
    ".bdf .nas .fem .cgns .ugrid .h5m .hmf .vol .avs .mdpa .f3grid .tec .wkt .post .dato"
)
_MESH_ENDINGS = tuple(_MESH_NAMES.split())
_NAME_THE_MESH = " Give the file the usual ending of its format first, such as .obj."
_COMMENTS = ("#", "%", "//")
_OBJ_WORDS = {"v", "vn", "vt", "vp", "f", "l", "o", "g", "s", "mtllib", "usemtl"}
_HARWELL_BOEING = r"(?i)[rcpiq][suhzr][ae]( +\d+){3,4} *"


def refuse_foreign(file: InputFile) -> None:
    if not file.head and file.base_name.endswith((".xlsx", ".npz", ".feather")):
        raise file.error("it is empty, as no such file can be. Did a download go wrong?")
    if _is_mesh(file):
        raise file.error(
            f"this is a mesh, not a graph. Pass {flag('conflicts', 'cells')} so that cells that "
            f"share a node differ, or {flag('conflicts', 'nodes')} for nodes that share a cell."
            + ("" if file.base_name.endswith(_MESH_ENDINGS) else _NAME_THE_MESH)
        )
    if len(file.sample) > 3 and re.fullmatch(_HARWELL_BOEING, file.sample[2]):
        raise file.error(
            "this is a Harwell-Boeing or Rutherford-Boeing matrix, which streamcolor does not "
            "read. Convert it to Matrix Market."
        )
    if file.head.startswith(b"ORC") and b"\0" in file.head:
        raise file.error("this is an ORC file. Export it as Parquet or CSV.")
    for magic, problem in _FOREIGN_BYTES:
        if file.head.startswith(magic):
            raise file.error(problem)
    lines = (line[:1024] for line in file.sample[:256] if not line.lstrip().startswith(_COMMENTS))
    start = "\n".join(lines).lstrip()
    while start.startswith("/*") and "*/" in start:
        start = start.partition("*/")[2].lstrip()
    # Most files begin with a number, and need not pay for compiling the patterns.
    if not start[:1].isdigit():
        for pattern, problem in _FOREIGN_TEXT:
            if re.match(pattern, start, re.IGNORECASE):
                raise file.error(problem.replace("{path}", repr(file.name)))


def _is_mesh(file: InputFile) -> bool:
    rows = (line[:1024].split() for line in file.sample[:64] if not line.startswith(("#", "%")))
    words = [row for row in rows if row]
    # An edge list may have any name, so the name counts only where the rows cannot be edges.
    if file.base_name.endswith(_MESH_ENDINGS):
        widths = {len(re.split("[ ,;|]+", " ".join(row))) for row in words}
        if b"\0" in file.head or not widths <= {2, 3}:
            return True
    points = [row[1:] for row in words if row[0] == "v"]
    if len(points) > 2 and all(row[0] in _OBJ_WORDS for row in words):
        return all(len(point) > 2 and None not in map(number_in, point) for point in points)
    start = file.head[:4096].removeprefix(b"\xef\xbb\xbf")
    return not start[:1].isdigit() and re.match(_MESH_START, start) is not None
