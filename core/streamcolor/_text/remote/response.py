"""One GET, through the session and the configuration of fsspec's HTTP store.

Redirects are followed here. The library would spell their addresses anew, which breaks a
signature, and the caller needs to know where they led.
"""

import contextlib
import email.utils
import re
import sys
import time
import urllib.request
import zlib
from collections.abc import Callable, Mapping
from http.client import responses
from typing import Any, Self
from urllib.parse import quote, urljoin

from streamcolor._base.errors import UsageError, import_extra
from streamcolor._text.remote.store import Remote, RequestError, Status
from streamcolor._text.urls import Url

_SECONDS_OF_SILENCE = 60
_LONGEST_PAUSE = 300
_MOST_REDIRECTS = 20
_REDIRECTS = (301, 302, 303, 307, 308)
_CREDENTIALS = ("authorization", "cookie")
_RANGE = re.compile(r"bytes[ =]?(\d+)-(\d+)/(\d+|\*)", re.IGNORECASE)
_UNFIT_FOR_A_REQUEST = re.compile(r"[^!-~]|%(?![0-9A-Fa-f]{2})")


class Response:
    """The answer at `address`, or wherever that leads, to a request for the file of `remote`."""

    def __init__(self, remote: Remote, address: Url, wanted: range | None) -> None:
        purpose = f"{remote.name}: reading a URL"
        fsspec, aiohttp = (import_extra(name, "remote", purpose) for name in ("fsspec", "aiohttp"))
        self._remote = remote
        protocol = remote.url.scheme.removesuffix("://").lower()
        configured = fsspec.filesystem(protocol)
        # A session would send its own credentials to every host, so each request gets them instead.
        client = dict(configured.client_kwargs)
        silence = dict.fromkeys(("sock_connect", "sock_read"), _SECONDS_OF_SILENCE)
        self._options = {
            "timeout": aiohttp.ClientTimeout(total=None, **silence),
            **{name: client.pop(name) for name in ("auth", "proxy") if name in client},
            **configured.kwargs,
            "auto_decompress": False,
            "allow_redirects": False,
        }
        headers = dict(client.pop("headers", None) or {}) | dict(self._options.get("headers", {}))
        # Sizes and ranges count the bytes as they are stored, and unpacking checks their end.
        self._options["headers"] = headers | {"Accept-Encoding": "identity"}
        if wanted is not None:
            self._options["headers"]["Range"] = f"bytes={wanted.start}-{wanted.stop - 1}"
        self._system = fsspec.filesystem(protocol, client_kwargs=client)
        self._reply, self.address = self._wait(self._follow, address)
        self.code: int = self._reply.status
        self.is_index = self.address.place.endswith("/") and "html" in self._reply.content_type
        is_chunked = "chunked" in self._reply.headers.get("Transfer-Encoding", "").lower()
        self.marks_its_end = is_chunked or self._reply.content_length is not None
        self._stop = sys.maxsize
        self.start = self.at = 0
        """Where in the file its bytes begin, and where those begin that are still unread."""
        self.checksum = 0
        """The CRC of the bytes between the two."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._system.loop.call_soon_threadsafe(self._reply.release)

    def _wait(self, step: Callable[..., Any], *arguments: Any) -> Any:
        import aiohttp
        from fsspec.asyn import sync

        try:
            return sync(self._system.loop, step, *arguments)
        except aiohttp.ClientPayloadError:
            raise RequestError("the download was cut short", pause=0) from None
        except aiohttp.InvalidURL:
            raise RequestError("this is not a valid URL") from None
        except aiohttp.ClientHttpProxyError as error:
            raise _failure("the proxy", error.status, error.headers or {}) from None
        except aiohttp.ClientProxyConnectionError as error:
            problem = f"the proxy at {error.host}:{error.port} does not answer"
        except aiohttp.ClientResponseError as error:
            problem = f"the server's answer makes no sense ({type(error).__name__})"
        except TimeoutError:
            problem = f"the server was silent for {_SECONDS_OF_SILENCE} s"
        raise RequestError(problem, pause=0)

    async def _follow(self, address: Url) -> tuple[Any, Url]:
        session = await self._system.set_session()
        for _ in range(_MOST_REDIRECTS):
            url, options = self._request_for(address)
            reply = await session.get(url, **options)
            if reply.status not in _REDIRECTS or "Location" not in reply.headers:
                return reply, address
            reply.release()
            address = Url.of(urljoin(address._replace(user="").whole, reply.headers["Location"]))
            if not address.is_web:
                raise RequestError("the server redirects to an address that is not on the web")
        raise RequestError(f"the server redirects more than {_MOST_REDIRECTS} times")

    def _request_for(self, address: Url) -> tuple[Any, dict[str, Any]]:
        """Credentials go only to the server that the user named."""
        options, named = dict(self._options), self._remote.url
        if _origin(address) == _origin(named):
            address = address._replace(user=address.user or named.user)
        else:
            options.pop("auth", None)
            options.pop("cookies", None)
            headers = options["headers"].items()
            options["headers"] = {k: v for k, v in headers if k.lower() not in _CREDENTIALS}
        url = _exactly(address)
        if not options.get("proxy"):
            options["proxy"] = self._proxy_for(url)
        return url, options

    def _proxy_for(self, url: Any) -> str | None:
        proxies = urllib.request.getproxies()
        kind = url.scheme if url.scheme in proxies else "all"
        if kind not in proxies or urllib.request.proxy_bypass(f"{url.host}:{url.port}"):
            return None
        proxy = proxies[kind] if "://" in proxies[kind] else f"http://{proxies[kind]}"
        if not Url.of(proxy).is_web:
            raise UsageError(
                f"{self._remote.name}: {kind}_proxy names {Url.of(proxy)!r}, and only an HTTP "
                f"proxy can be used. Name one in {url.scheme}_proxy, or list the host in no_proxy."
            )
        return proxy

    def described(self) -> Status:
        """The whole file, as this response tells of it. One that has none of the file raises."""
        headers, length = self._reply.headers, self._reply.content_length
        if self.code in (404, 410):
            raise FileNotFoundError
        if self.code not in (200, 206):
            raise _failure("the server", self.code, headers)
        modified = headers.get("Last-Modified", "")
        # A server that does not know a file's age gives the present time.
        with contextlib.suppress(ValueError):
            modified = "" if _seconds_until(modified, headers) >= -2 else modified
        version = headers.get("ETag", "").removeprefix("W/"), modified
        if self.code == 200:
            return Status(length, version, has_ranges=False, address=self.address)
        found = _RANGE.fullmatch(headers.get("Content-Range", ""))
        if found is None or length not in (None, int(found[2]) + 1 - int(found[1])):
            raise RequestError("the server does not say rightly which part it sends", pause=0)
        self.start = self.at = int(found[1])
        self._stop = int(found[2]) + 1
        size = None if found[3] == "*" else int(found[3])
        return Status(size, version, has_ranges=size is not None, address=self.address)

    def read(self, size: int) -> bytes:
        """Fewer than `size` bytes come only at the end of the response."""
        data: bytes = self._wait(self._read, min(size, self._stop - self.at))
        self.at += len(data)
        self.checksum = zlib.crc32(data, self.checksum)
        return data

    async def _read(self, size: int) -> bytes:
        pieces = []
        while size > 0 and (piece := await self._reply.content.read(size)):
            pieces.append(piece)
            size -= len(piece)
        return b"".join(pieces)


def _exactly(address: Url) -> Any:
    """A signature covers a URL as it is spelled, so only what cannot be sent is escaped."""
    from yarl import URL

    host, slash, path = address.place.partition("/")
    rest = _UNFIT_FOR_A_REQUEST.sub(
        lambda found: quote(found[0], errors="surrogateescape"), slash + path + address.query
    )
    server = address.scheme.lower() + address.user + host
    try:
        return URL(server + rest, encoded=server.isascii() and " " not in server)
    except ValueError:
        raise RequestError("this is not a valid URL") from None


def _origin(address: Url) -> tuple[str, str]:
    scheme, host = address.scheme.lower(), address.place.partition("/")[0].lower()
    return scheme, host.removesuffix(":443" if scheme == "https://" else ":80")


def _seconds_until(date: str, headers: Mapping[str, str]) -> float:
    """By the server's own clock, if it tells the time."""
    then, now = map(email.utils.parsedate_tz, (date, headers.get("Date", "")))
    if then is None:
        raise ValueError(date)
    return email.utils.mktime_tz(then) - (email.utils.mktime_tz(now) if now else time.time())


def _failure(who: str, code: int, headers: Mapping[str, str]) -> RequestError:
    problem = f"{who} answers {code} {responses.get(code, '')}".strip()
    asked, pause = headers.get("Retry-After", "").strip(), 0.0
    if not (asked or code in (408, 425, 429) or code >= 500):
        return RequestError(problem)
    with contextlib.suppress(ValueError):
        is_number = re.fullmatch(r"[0-9]+(\.[0-9]+)?", asked)
        pause = float(asked) if is_number else _seconds_until(asked, headers)
    if pause > _LONGEST_PAUSE:
        return RequestError(f"{problem}, and asks for a wait of {pause:,.0f} s. Try again then")
    return RequestError(problem, pause)
