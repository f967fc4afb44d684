"""Telling a URL from a path, and keeping its credentials out of all that is shown or stored."""

import os
import re
from typing import Any, NamedTuple

_SCHEME = re.compile(r"(?:[a-z][a-z0-9+.-]*::)*[a-z][a-z0-9+.-]+://", re.IGNORECASE)
_HOST = re.compile(r"(?:\[[^\]]*\]|[^:]*)(?::\d+)?")


class Url(NamedTuple):
    """A URL in four parts that join to it again. Credentials are in `user` and `query`."""

    scheme: str
    user: str
    place: str
    query: str

    @classmethod
    def of(cls, url: str) -> "Url":
        scheme, _, rest = url.partition("://")
        authority = re.split(r"[/?#]", rest)[0]
        host = authority.rpartition("@")[2]
        user_end = len(authority) - len(host)
        if not _HOST.fullmatch(host):
            # A password that was not escaped may hold any of the marks that end a host.
            user_end = rest.rfind("@") + 1
        # In the name of a stored object, a question mark may be a wildcard.
        is_web = scheme.lower().endswith(("http", "https"))
        query = re.search(r"[?#]" if is_web else r"\?(?=[^/?]*=)", rest[user_end:])
        end = user_end + query.start() if query else len(rest)
        return cls(scheme + "://", rest[:user_end], rest[user_end:end], rest[end:])

    @property
    def is_web(self) -> bool:
        return self.scheme.lower() in ("http://", "https://")

    @property
    def whole(self) -> str:
        return "".join(self)

    def __repr__(self) -> str:
        return self.scheme + self.place

    def scrub(self, text: str) -> str:
        """A library's message without these credentials, or those of any other URL in it."""
        from urllib.parse import unquote

        text = re.sub(rf"(?i){_SCHEME.pattern}\S+", lambda url: repr(Url.of(url[0])), text)
        values = [pair.partition("=")[2] or pair for pair in self.query[1:].split("&")]
        secrets = [*re.split("[:/@?#]", self.user), *(value for value in values if len(value) > 3)]
        for secret in sorted({*secrets, *map(unquote, secrets)} - {""}, key=len, reverse=True):
            text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", "...", text)
        return " ".join(text.split())


def is_url(source: object) -> bool:
    """Only a string can be one. A `Path` always names a file on this machine."""
    return isinstance(source, str) and bool(_SCHEME.match(source)) and not os.path.lexists(source)


def shown(path: Any) -> str:
    """What messages call a path or a URL."""
    name = os.fsdecode(path)
    # A `Path` that was made from a URL has lost a slash, and still holds the credentials.
    slashed = name.replace(os.sep, "/")
    url = re.sub(r"^([a-z][a-z0-9+.-]+:/)(?=[^/])", r"\1/", slashed, flags=re.IGNORECASE)
    if _SCHEME.match(url) and (parts := Url.of(url)) and (parts.user or parts.query):
        name = repr(parts)
    return name if name.isprintable() and name else repr(name)
