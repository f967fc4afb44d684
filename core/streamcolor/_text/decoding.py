"""From bytes in any encoding to checked UTF-8."""

import codecs
import re
from collections.abc import Callable

from streamcolor._base.errors import UsageError
from streamcolor._base.wording import flag
from streamcolor._text.raw import Bytes

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BEYOND_ASCII = re.compile(rb"[\x80-\xff][^\r\n]*")
# Accents, Cyrillic and punctuation in UTF-8, which mean nothing in Windows-1252.
_SURELY_UTF8 = re.compile(rb"[\xc3\xc5\xd0][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_LOOKAHEAD = 4096
_TAIL = 1024


class TextFault(Exception):
    """The bytes that come next are not text. Whoever counts the lines words the error."""


def _marked_encoding(start: bytes, given: str | None) -> str | None:
    """The encoding that is given or evident, or None while ASCII is all that is known."""
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if given is not None:
        try:
            "".encode(given)
        except (LookupError, ValueError):
            raise UsageError(
                f"there is no encoding named {given!r}. Try utf-8, utf-16, cp1252 or shift_jis."
            ) from None
        given = codecs.lookup(given).name
    if marked or given not in (None, "utf-16"):
        return marked or given
    # Without a mark, UTF-16 shows in the zero bytes of its separators and line breaks.
    start = start[:_LOOKAHEAD]
    if not given and re.match(rb"[\t -~]{12}", start) and b"\0" not in start.partition(b"\n")[0]:
        return None
    even, odd = start[::2].count(0), start[1::2].count(0)
    name = "utf-16-be" if even > odd else "utf-16-le"
    if given or max(even, odd) <= max(len(start) // 64, 2 * min(even, odd), 1):
        return name if given else None
    text = start.decode(name, "ignore")
    keeps_lines = "\n" in text or "\r" in text or b"\n" not in start
    return name if keeps_lines and not re.search("[\0-\x08]", text) else None


def _is_utf8(data: bytes) -> bool:
    """Whether the first line that goes beyond ASCII is UTF-8, as far as it is here."""
    if (match := _BEYOND_ASCII.search(data)) is None:
        return True
    try:
        codecs.utf_8_decode(match[0], "strict", match.end() < len(data))
    except UnicodeDecodeError:
        return False
    return True


def _legacy(beside: str | None) -> str:
    """The encoding of text that has no mark and is not UTF-8."""
    name = _marked_encoding(b"", beside) or "utf-8"
    return "cp1252" if name.startswith("utf") else name


def decode_sample(data: bytes, given: str | None, beside: str | None) -> str:
    """The start of a file, decoded as it will be, but with no errors.

    It stops before the first line that has a zero byte.
    """
    encoding = _marked_encoding(data, given)
    encoding = encoding or ("utf-8" if data.isascii() or _is_utf8(data) else _legacy(beside))
    try:
        text = data.decode(encoding, "replace")
    except UnicodeError:
        return ""
    if (zero := text.find("\0")) >= 0:
        text = text[: max(text.rfind("\n", 0, zero), text.rfind("\r", 0, zero)) + 1]
    return text.lstrip("\ufeff")


class Utf8Stream:
    """Text as UTF-8. All that precedes a fault is given out before the fault is raised."""

    def __init__(
        self, source: Bytes, given: str | None, notice: Callable[[str], None], beside: str | None
    ) -> None:
        self._beside = beside
        self._source = source
        self._notice = notice
        self._fault: TextFault | None = None
        self._guessed = False
        self._last_bytes = b""
        self.tail = b""
        """The end of the text that has been given out."""
        self._encoding = _marked_encoding(source.peek(_LOOKAHEAD), given)
        self._decoder = codecs.getincrementaldecoder(self._encoding or "utf-8")()

    def read(self, size: int) -> bytes:
        """The text of about `size` bytes, and none only at the end."""
        while self._fault is None:
            raw = self._source.read_some(size)
            data = self._convert(raw)
            # A coloring may name vertices of a binary table, whose labels can hold any character.
            if self._beside is None and (zero := data.find(0)) >= 0:
                data = data[:zero]
                self._fault = TextFault(
                    "found a zero byte, so this is not text, or it is damaged. If it is text in "
                    f"another encoding, pass {flag('encoding')}."
                )
            if data or not (raw or self._fault):
                self.tail = (self.tail + data[-_TAIL:])[-_TAIL:]
                return data
        raise self._fault

    def _convert(self, raw: bytes) -> bytes:
        plain = self._encoding in (None, "utf-8", "cp1252") and not self._decoder.getstate()[0]
        before, self._last_bytes = self._last_bytes, (self._last_bytes + raw[-2:])[-2:]
        if plain and raw.isascii():
            return raw
        if self._encoding is None:
            self._choose(raw)
        if self._guessed and (mixed := _SURELY_UTF8.search(before + raw)):
            raw = raw[: max(mixed.start() - len(before), 0)]
            self._fault = TextFault(
                "this line looks like UTF-8, but the text before it is not. Name the encoding "
                f"with {flag('encoding')}, or save it all again as UTF-8."
            )
        state = self._decoder.getstate()
        try:
            text = self._decoder.decode(raw, final=not raw)
            return raw if self._is_unchanged(state[0]) else text.encode()
        except UnicodeError as error:
            self._fault = TextFault(
                f"the text is not valid {(self._encoding or '').removesuffix('-sig').upper()}. "
                f"Name its encoding with {flag('encoding')}, or save it again as UTF-8."
            )
            if not isinstance(error, UnicodeDecodeError):
                return b""
            self._decoder.setstate(state)
            good = len(raw) - (len(error.object) - error.start)
            return self._decoder.decode(raw[: max(good, 0)]).encode("utf-8", "replace")

    def _is_unchanged(self, held_before: bytes) -> bool:
        return self._encoding == "utf-8" and not held_before and not self._decoder.getstate()[0]

    def _choose(self, raw: bytes) -> None:
        ahead = self._source.peek(_LOOKAHEAD)
        if _is_utf8(raw + ahead + (b"\n" if len(ahead) < _LOOKAHEAD else b"")):
            self._encoding = "utf-8"
            return
        self._encoding = _legacy(self._beside)
        self._guessed = self._encoding == "cp1252"
        self._decoder = codecs.getincrementaldecoder(self._encoding)()
        if self._guessed:
            self._notice(
                "the text is not UTF-8, so it was read as Windows-1252. If the labels look "
                f"wrong, pass {flag('encoding')}."
            )
