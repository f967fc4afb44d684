"""From a path, pipe or file object to the bytes of one graph: compression and archives undone."""

import contextlib
import functools
import io
import re
from collections.abc import Callable, Collection, Iterator
from typing import IO, Any

from streamcolor._base.errors import InputError, StreamColorError, UsageError
from streamcolor._base.storage.files import StrPath
from streamcolor._base.storage.scratch import Scratch
from streamcolor._base.wording import flag
from streamcolor._text.context import ReadContext
from streamcolor._text.packed.compression import CHUNK, compression_of, decompress
from streamcolor._text.raw import Bytes, RawFile

_DEEPEST = 4
_PACKED_ENDING = re.compile(r"\.(gz|gzip|bz2|xz|lzma|zst|zstd)$", re.IGNORECASE)
_HAS_MEMBERS = re.compile(r".*\.(zip|tar|tgz|tar\.\w+|xls[xmb]?|ods)", re.IGNORECASE)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ZIP_METHODS = {1: "Shrink", 6: "Implode", 9: "Deflate64", 93: "zstd", 95: "xz", 98: "PPMd"}


def copy_to_disk(
    stream: Bytes, name: str, folder: StrPath | None, stack: contextlib.ExitStack
) -> IO[bytes]:
    """The rest of a stream in a scratch file, which lasts as long as the stack."""
    advice = f"Give {name} as a plain file, or name another folder with {flag('scratch')}."
    scratch = Scratch(folder, advice)
    file: Any = stack.enter_context(scratch.open())
    with scratch.reporting():
        while data := stream.read_some(CHUNK):
            while data:
                data = data[file.write(data) :]
        file.seek(0)
    return io.BufferedReader(file)


@contextlib.contextmanager
def archive_errors(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except StreamColorError:
        raise
    except Exception as error:  # The standard library raises a dozen kinds for damaged archives.
        raise InputError(
            f"{name}: cannot unpack this {kind} archive, which may be cut off or damaged: {error}."
        ) from error


class Unpacked:
    """The innermost bytes of a file. `member` names a file of an archive, or a sheet."""

    def __init__(
        self,
        raw_file: RawFile,
        context: ReadContext,
        member: str | None,
        stack: contextlib.ExitStack,
    ) -> None:
        self.stream, self.plain = raw_file.open(stack)
        """The bytes, and their file if it allows random access."""
        self.name = self._outer = raw_file.name
        """The name that the innermost bytes have."""
        self.container: str | None = None
        self.remarks: list[str] = []
        self.check_members: Callable[[], object] = lambda: None
        """Raises if the rest of a tar archive shows that it holds no one graph."""
        self.unknown_cell: Callable[[Collection[int] | None], InputError | None] = lambda _: None
        """The error for a cell of a sheet that has no value, in these columns or else in any."""
        self._context, self._member, self._stack = context, member, stack
        for _ in range(_DEEPEST + 1):
            if not self._open_layer():
                break
        else:
            raise InputError(
                f"{self._outer}: it is packed more than {_DEEPEST} layers deep. Unpack it."
            )
        if self._member is not None:
            raise UsageError(
                f"{self._outer}: {flag('member')} names a file in an archive or a sheet in a "
                "workbook, and this is neither."
            )
        self.name = _PACKED_ENDING.sub("", self.name)

    def _open_layer(self) -> bool:
        """Undo one layer, and say whether there may be another."""
        start = self.stream.peek(512)
        if compression := compression_of(start):
            self._become(decompress(self.stream.read_some, compression, self._outer))
        elif start[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
            self._open_zip()
        elif start[257:263] == b"ustar\0" or start[257:265] == b"ustar  \0":
            self._open_tar()
        elif start.startswith(_OLD_OFFICE) and self.name.lower().endswith((".xls", ".xlsx")):
            self._open_workbook(self._seekable())
        else:
            return False
        return self.container is None

    def _become(self, pieces: Iterator[bytes]) -> None:
        self.stream, self.plain = Bytes(lambda _size: next(pieces, b"")), None

    def _on_disk(self, stream: Bytes) -> IO[bytes]:
        return copy_to_disk(stream, self._outer, self._context.scratch, self._stack)

    def _seekable(self) -> IO[bytes]:
        return self.plain or self._on_disk(self.stream)

    def _open_workbook(self, file: IO[bytes]) -> None:
        from streamcolor._text.packed.workbooks import sheet_as_text

        budget, remark = self._context.budget, self.remarks.append
        pieces, gaps = sheet_as_text(file, self._outer, self._member, budget, remark)
        self._become(pieces)
        self.unknown_cell = gaps.error
        self.container, self._member = "workbook", None

    def _passed_over(self, graph: str, others: list[str]) -> None:
        from streamcolor._text.packed.members import listed

        if others:
            self.remarks.append(
                f"read {graph!r}, and passed over {listed(others)}. {flag('member')} chooses "
                "another."
            )

    def _open_zip(self) -> None:
        import zipfile

        is_spreadsheet = b"opendocument.spreadsheet" in self.stream.peek(128)
        file = self._seekable()
        with archive_errors(self._outer, "zip"):
            archive = self._stack.enter_context(zipfile.ZipFile(file))
        names = set(archive.namelist())
        if is_spreadsheet or names & {"xl/workbook.xml", "xl/workbook.bin"}:
            self._open_workbook(file)
        elif "[Content_Types].xml" in names or {"content.xml", "mimetype"} <= names:
            raise InputError(f"{self._outer}: this is a document. Save its table as CSV.")
        elif {"format.npy", "shape.npy", "data.npy"} <= names:
            file.seek(0)
            self.stream, self.plain, self.container = Bytes(file.read), file, "npz"
        else:
            if self._member is None:
                from streamcolor._text.packed.arrays import refuse_loose_arrays

                refuse_loose_arrays(self._outer, archive)
            with archive_errors(self._outer, "zip"):
                self._open_zipped(archive)

    def _open_zipped(self, archive: Any) -> None:
        from streamcolor._text.packed import members

        def start(entry: Any) -> bytes:
            if not members.needs_a_look(entry.filename) or _unreadable(entry):
                return b""
            with archive.open(entry) as stream:
                return bytes(stream.read(members.START))

        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        found = [members.Member(entry.filename, start(entry)) for entry in entries]
        wanted, data = self._member, [one.name for one in found if not members.is_document(one)]
        # The name may be meant for the one archive or workbook that this archive holds.
        is_wrapper = len(data) == 1 and _HAS_MEMBERS.fullmatch(data[0])
        if wanted is not None and is_wrapper and not members.matches(data[0], wanted):
            wanted = None
        else:
            self._member = None
        place, others = members.choose(self._outer, found, wanted)
        self.name = found[place].name
        if cause := _unreadable(entries[place]):
            raise InputError(f"{self._outer}: {self.name!r} {cause}. Unpack it with unzip or 7z.")
        self._passed_over(self.name, others)
        self._become(self._pieces(self._stack.enter_context(archive.open(entries[place])), "zip"))

    def _pieces(self, member: IO[bytes], kind: str) -> Iterator[bytes]:
        with archive_errors(self._outer, kind):
            yield from iter(functools.partial(member.read, CHUNK), b"")

    def _open_tar(self) -> None:
        """A tar archive has no index, so the choice is made early and confirmed at its end."""
        from streamcolor._text.packed import members

        wanted, self._member = self._member, None
        found: list[members.Member] = []
        entries = _tar_entries(self.stream, self._outer)

        def note(name: str, content: Bytes) -> members.Member:
            found.append(members.Member(name, content.peek(members.START)))
            return found[-1]

        def is_wanted(member: members.Member) -> bool:
            if wanted is not None:
                return members.matches(member.name, wanted)
            return not members.is_document(member)

        def is_sure(name: str) -> bool:
            if wanted is not None:
                return members.matches(wanted, name.removeprefix("./"))
            return not members.may_accompany(name)

        taken: tuple[int, Bytes] | None = None
        for name, content in entries:
            if is_wanted(note(name, content)):
                if is_sure(name):
                    taken = len(found) - 1, content
                    break
                # It is the graph only if no better file follows, and the stream cannot go back.
                taken = taken or (len(found) - 1, Bytes(self._on_disk(content).read))

        def confirm() -> list[str]:
            for name, content in entries:
                note(name, content)
            return members.choose(self._outer, found, wanted)[1]

        def pieces(name: str, content: Bytes) -> Iterator[bytes]:
            yield from iter(functools.partial(content.read_some, CHUNK), b"")
            self._passed_over(name, confirm())

        if taken is None:
            confirm()
        assert taken is not None
        self.name, self.check_members = found[taken[0]].name, confirm
        self._become(pieces(self.name, taken[1]))


def _unreadable(entry: Any) -> str | None:
    """Why the standard library cannot unpack a member of a zip archive."""
    if entry.flag_bits & 1:
        return "is locked with a password"
    if method := _ZIP_METHODS.get(entry.compress_type):
        return f"is compressed with {method}, which streamcolor does not read in a zip archive"
    return None


def _tar_entries(stream: Any, name: str) -> Iterator[tuple[str, Bytes]]:
    """Each file and its bytes, through to the end of any archives that were joined to the first."""
    import tarfile

    class Strict(tarfile.TarInfo):
        """The library would pass over a damaged header as it does over the zeros at an end."""

        @classmethod
        def fromtarfile(cls, archive: Any) -> Any:
            try:
                return super().fromtarfile(archive)
            except tarfile.HeaderError as error:
                if type(error).__name__ in ("EOFHeaderError", "EmptyHeaderError"):
                    raise
                raise ValueError(error) from error

    def pull(member: Any, size: int) -> bytes:
        with archive_errors(name, "tar"):
            return bytes(member.read(size))

    with (
        archive_errors(name, "tar"),
        tarfile.open(
            fileobj=stream, mode="r|", bufsize=CHUNK, ignore_zeros=True, tarinfo=Strict
        ) as archive,
    ):
        for entry in archive:
            if entry.isfile():
                yield entry.name, Bytes(functools.partial(pull, archive.extractfile(entry)))
