"""A file on a web server.

fsspec's own file takes whatever comes: the whole file for a range, half of it for the whole, or
parts of two versions. Here every answer is checked against the first. Requests keep to the address
that the first one was led to, since one mirror's marks of a version say nothing of another's.
"""

import contextlib
import html
import re
import zlib
from typing import IO, cast
from urllib.parse import quote, unquote, urljoin, urlsplit

from streamcolor._base.errors import InputError
from streamcolor._text.remote.response import Response
from streamcolor._text.remote.store import Ranges, Remote, RequestError, Status, wrong_length
from streamcolor._text.urls import Url

_LONGEST_INDEX = 1 << 26
_FIRST_BYTES = range(1 << 12)
_SKIPPED_AT_A_TIME = 1 << 20
_FURTHER_LOOKS = 3
_LINK = re.compile(r"""<a\s[^>]*?href\s*=\s*["']([^"']*)""", re.IGNORECASE)
_RANGE_REFUSED = (416, 501)


class WebRemote(Remote):
    _address_works = True
    """Whether the address that the first request was led to still serves the file."""
    _versions_are_stable = True
    """Whether the server's marks of a version stay the same while the file does."""

    def get(self, wanted: range | None, known: Status | None = None) -> tuple[Response, Status]:
        """One try for a range, or for the whole file, with what the answer says of the file."""
        if known and known.address and known.address != self.url and self._address_works:
            # A mirror may go down, and a signed address may expire.
            try:
                return self._get(known.address, wanted)
            except Exception as error:
                if isinstance(error, RequestError) and error.pause:
                    raise
                self._address_works = False
        return self._get(self.url, wanted)

    def _get(self, address: Url, wanted: range | None) -> tuple[Response, Status]:
        with contextlib.ExitStack() as stack:
            response = stack.enter_context(Response(self, address, wanted))
            # An empty file has no range to give, but some servers refuse ranges of any file.
            if wanted is not None and response.code in _RANGE_REFUSED:
                return self._get(address, None)
            status = response.described()
            if response.start > (wanted.start if wanted else 0):
                raise RequestError("the server sent another part than was asked for", pause=0)
            stack.pop_all()
        return response, status

    def _look(self, known: Status | None = None) -> Status | None:
        # Not HEAD, which a signature for GET does not allow.
        response, status = self.get(_FIRST_BYTES, known)
        with response:
            if response.is_index:
                return None
            return status._replace(first_bytes=response.read(len(_FIRST_BYTES)))

    def confirm(self, status: Status) -> None:
        self.compare(self._look_again(status), status)

    def _look_again(self, known: Status) -> Status:
        now = self.with_retries(lambda: self._look(known))
        if now is None or _contents_differ(now, known):
            raise self.changed()
        return now

    def compare(self, now: Status, known: Status) -> None:
        """Raise unless an answer is of the file that was first seen."""
        if _contents_differ(now, known):
            raise self.changed()
        if self._versions_are_stable and known.size is not None and _versions_differ(now, known):
            # A new file keeps its new mark. Several machines at one address take turns with theirs.
            looks = (self._look_again(known) for _ in range(_FURTHER_LOOKS))
            if not any(_versions_differ(look, now) for look in looks):
                raise self.changed()
            self._versions_are_stable = False

    def _children(self) -> dict[str, bool]:
        """Of the links on the folder's index page, only those straight into the folder count."""
        folder = self.url._replace(place=self.url.place.rstrip("/") + "/")
        response, _ = self._get(folder, None)
        with response:
            self.require_an_end(response)
            page = response.read(_LONGEST_INDEX)
        if len(page) == _LONGEST_INDEX:
            raise RequestError("its index page is too long")
        names = {}
        for link in _LINK.findall(page.decode(errors="replace")):
            target = urlsplit(urljoin(repr(folder), html.unescape(link)))
            path = unquote(f"{target.scheme}://{target.netloc}{target.path}")
            name = path.removeprefix(unquote(repr(folder)))
            if re.fullmatch(r"[^/\\]+/?", name) and name.rstrip("/") not in (".", ".."):
                names[name.rstrip("/")] = name.endswith("/")
        return names

    def child(self, name: str, is_folder: bool) -> Remote:
        return super().child(quote(name, safe="=") + "/" * is_folder, is_folder)

    def open(self, status: Status) -> IO[bytes]:
        return cast(IO[bytes], _Download(self, status))

    def require_an_end(self, response: Response) -> None:
        if response.code != 200 or not response.marks_its_end:
            raise InputError(
                f"{self.name}: the server does not say where the file ends, so a broken "
                "download would look like a smaller graph. Download it first, and check it."
            )


def _contents_differ(now: Status, known: Status) -> bool:
    if known.size is None:
        # Such a file is made anew for each request, and may begin with the time of day.
        return False
    shared = min(len(now.first_bytes), len(known.first_bytes))
    same_start = now.first_bytes[:shared] == known.first_bytes[:shared]
    return now.size not in (None, known.size) or not same_start


def _versions_differ(now: Status, known: Status) -> bool:
    # The text of an address leaves out its signature.
    if repr(now.address) != repr(known.address):
        return False
    marks = zip(now.version, known.version, strict=True)
    return next((new != old for new, old in marks if new and old), False)


class _Download(Ranges):
    """An answer may hold less than was asked for, or the whole file. Each is read to its end."""

    _remote: WebRemote

    def __init__(self, remote: WebRemote, status: Status) -> None:
        super().__init__(remote, status)
        self._response: Response | None = None
        # The length and the CRC of what has been read in order from the file's start.
        self._read_in_order = (0, 0)

    def _fetch(self, start: int, stop: int) -> bytes:
        try:
            data = self._go_on(start, stop) or self._ask(start, stop)
        except BaseException:
            self._hang_up()
            raise
        if start == self._read_in_order[0]:
            self._read_in_order = start + len(data), zlib.crc32(data, self._read_in_order[1])
        return data

    def _go_on(self, start: int, stop: int) -> bytes:
        """What the answer that is open holds of this range."""
        if (response := self._response) is None or response.at > start:
            return b""
        while response.at < start:
            if not response.read(min(start - response.at, _SKIPPED_AT_A_TIME)):
                return b""
        # A download that begins again must repeat what the broken one gave.
        is_repeated = response.start == 0 and start == self._read_in_order[0]
        if is_repeated and response.checksum != self._read_in_order[1]:
            raise self._remote.changed()
        return response.read(stop - start)

    def _ask(self, start: int, stop: int) -> bytes:
        known = self._status
        if known.size is None and self._response is not None:
            return b""
        self._hang_up()
        wanted = range(start, stop) if known.has_ranges else None
        self._response, now = self._remote.get(wanted, known)
        self._remote.compare(now, known)
        if known.size is None:
            self._remote.require_an_end(self._response)
        data = self._go_on(start, stop)
        if self._response.at < start and known.size is None:
            raise self._remote.changed()
        if not data and known.size is not None:
            raise wrong_length(0, stop - start)
        return data

    def _hang_up(self) -> None:
        if self._response is not None:
            self._response.close()
            self._response = None

    def close(self) -> None:
        self._hang_up()
