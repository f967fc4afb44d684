"""A file on a web server, through the session and the configuration of fsspec's HTTP store.

The requests are made here, since fsspec's own file takes whatever comes: the whole file for a
range, half of it for the whole, or parts of two versions.
"""

import contextlib
import html
import io
import re
from collections.abc import Callable, Iterator
from typing import IO, Any, cast
from urllib.parse import quote, unquote, urljoin, urlsplit

from streamcolor._base.errors import InputError, import_extra
from streamcolor._text.remote.store import Remote, Status

_SECONDS_OF_SILENCE = 60
_LONGEST_INDEX = 1 << 26
_LINK = re.compile(r"""<a\s[^>]*?href\s*=\s*["']([^"']*)""", re.IGNORECASE)
_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")
_CUT_SHORT = "the download was cut short"


class _Response(io.RawIOBase):
    def __init__(self, remote: Remote, headers: dict[str, str]) -> None:
        self._reply: Any = None
        purpose = f"{remote.name}: reading a URL"
        fsspec, aiohttp = (import_extra(name, "remote", purpose) for name in ("fsspec", "aiohttp"))
        self._remote = remote
        self._system = fsspec.filesystem(remote.url.scheme.removesuffix("://").lower())
        self._reply = self._wait(self._request, aiohttp, headers)
        self.status, self.headers = self._reply.status, self._reply.headers
        self.is_index = self._reply.url.path.endswith("/") and "html" in self._reply.content_type

    def _wait(self, step: Callable[..., Any], *arguments: Any) -> Any:
        import aiohttp
        from fsspec.asyn import sync

        try:
            return sync(self._system.loop, step, *arguments)
        except aiohttp.ClientPayloadError:
            problem = _CUT_SHORT
        except aiohttp.InvalidURL:
            problem = "this is not a valid URL"
        except aiohttp.ClientResponseError as error:
            problem = f"the server's answer makes no sense ({type(error).__name__})"
        except TimeoutError:
            problem = f"the server was silent for {_SECONDS_OF_SILENCE} s"
        raise OSError(problem)

    async def _request(self, aiohttp: Any, headers: dict[str, str]) -> Any:
        from yarl import URL

        url = self._remote.url.whole
        silence = dict.fromkeys(("sock_connect", "sock_read"), _SECONDS_OF_SILENCE)
        options = {"timeout": aiohttp.ClientTimeout(total=None, **silence), **self._system.kwargs}
        # Sizes and ranges count the bytes as they are stored, and unpacking checks their end.
        options["headers"] = {
            **options.get("headers", {}),
            "Accept-Encoding": "identity",
            **headers,
        }
        session = await self._system.set_session()
        # A signature covers the URL as it is spelled.
        exact = URL(url, encoded=url.isascii() and " " not in url)
        return await session.get(exact, **options | {"auto_decompress": False})

    def check(self) -> None:
        if self.status in (404, 410):
            raise FileNotFoundError
        if self.status not in (200, 206):
            from http.client import responses

            raise OSError(f"the server answers {self.status} {responses.get(self.status, '')}")

    def described(self) -> Status:
        """The whole file, as this response tells of it."""
        version = self.headers.get("ETag", "").removeprefix("W/")
        version = version or self.headers.get("Last-Modified", "")
        if self.status == 206:
            found = _RANGE.fullmatch(self.headers.get("Content-Range", ""))
            return Status(int(found[2]) if found else None, version, bool(found))
        return Status(self._reply.content_length, version, has_ranges=False)

    def read(self, size: int | None = -1) -> bytes:
        """Fewer than `size` bytes come only at the end."""
        with self._remote.reporting():
            return cast(bytes, self._wait(self._read, size))

    async def _read(self, size: int) -> bytes:
        pieces = []
        while size and (piece := await self._reply.content.read(size)):
            pieces.append(piece)
            size -= len(piece)
        return b"".join(pieces)

    def close(self) -> None:
        if self._reply is not None:
            self._system.loop.call_soon_threadsafe(self._reply.release)
            self._reply = None


class WebRemote(Remote):
    @contextlib.contextmanager
    def _get(self, start: int, stop: int) -> Iterator[_Response]:
        with _Response(self, {"Range": f"bytes={start}-{stop - 1}"}) as response:
            yield response

    def look(self) -> Status | None:
        # Not HEAD, which a signature for GET does not allow.
        with self._get(0, 1) as response:
            if response.status == 416:
                return Status(0, "")
            response.check()
            return None if response.is_index else response.described()

    def children(self) -> dict[str, bool]:
        """Of the links on the folder's index page, only those straight into the folder count."""
        folder = self.url._replace(place=self.url.place.rstrip("/") + "/")
        with WebRemote(folder)._whole() as response:
            page = response.read(_LONGEST_INDEX)
        if len(page) == _LONGEST_INDEX:
            raise OSError("its index page is too long")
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

    def fetch(self, start: int, stop: int, status: Status) -> bytes:
        with self._get(start, stop) as response:
            if response.status == 416:
                raise self.changed()
            response.check()
            if not response.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
                raise OSError("the server sent another part than was asked for")
            if response.described() != status:
                raise self.changed()
            return response.read(stop - start)

    def open(self, status: Status) -> IO[bytes]:
        if status.has_ranges:
            return super().open(status)
        response = self._whole()
        if status.size is not None and response.described() != status:
            response.close()
            raise self.changed()
        return cast(IO[bytes], response)

    def _whole(self) -> _Response:
        with contextlib.ExitStack() as stack:
            response = stack.enter_context(_Response(self, {}))
            response.check()
            if response.status != 200:
                raise OSError(_CUT_SHORT)
            chunked = "chunked" in response.headers.get("Transfer-Encoding", "").lower()
            if response.described().size is None and not chunked:
                raise InputError(
                    f"{self.name}: the server does not say where the file ends, so a broken "
                    "download would look like a smaller graph. Download it first, and check it."
                )
            stack.pop_all()
        return response
