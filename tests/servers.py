"""A web server and an S3 server on loopback, which are all that the tests of URLs reach."""

import base64
import contextlib
import hashlib
import http.server
import os
import re
import socket
import threading
from urllib.parse import quote, unquote

import pytest

PASSWORD, SIGNATURE = "hunter2%2Fsecret", "s1gn%2Bature"
SECRETS = ["hunter2", "s1gn"]


class _Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def do_GET(self):
        site = self.server.site
        # A proxy is asked for a whole URL. This one answers from its own files.
        path, _, query = re.sub(r"^http://[^/]*", "", self.path).partition("?")
        path = unquote(path).lstrip("/")
        site.requests.append(path)
        site.seen.append((self.path, self.headers))
        site.before(len(site.requests))
        if path in site.redirects:
            return self._send(302, b"", {"Location": site.redirects[path]()})
        login = base64.b64encode(f"me:{unquote(PASSWORD)}".encode()).decode()
        offered = self.headers["Authorization"], query
        if site.private and offered != (f"Basic {login}", f"sig={SIGNATURE}"):
            return self._send(403, b"")
        if site.status:
            return self._send(site.status, b"1 2\n", site.headers)
        if path in site.files:
            return self._send_file(site, site.files[path])
        inside = [name.removeprefix(path) for name in site.files if name.startswith(path)]
        if inside and path.endswith("/"):
            names = {"".join(name.partition("/")[:2]) for name in inside}
            links = ["../", "?C=N;O=D", *site.links, *map(quote, names)]
            page = "".join(f'<a href="{link}">x</a>' for link in links)
            return self._send(200, page.encode(), {"Content-Type": "text/html"})
        if any(name.startswith("/") for name in inside):
            return self._send(301, b"", {"Location": f"/{path}/?{query}"})
        return self._send(404, b"")

    def do_CONNECT(self):
        self.server.site.seen.append((self.path, self.headers))
        self._send(407, b"")

    def _send_file(self, site, data):
        headers = site.version(data)
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
        if not (wanted and site.ranges):
            return self._send(200, data, headers, site.fault)
        start, stop = int(wanted[1]), min(int(wanted[2]) + 1, len(data))
        if start >= len(data) or site.fault == "refuses ranges":
            return self._send(416, b"")
        start, stop = site.part(start, stop)
        headers["Content-Range"] = f"bytes {start}-{stop - 1}/{len(data)}"
        return self._send(206, data[start:stop], headers, site.fault)

    def _send(self, status, body, headers=(), fault=None):
        self.send_response(status)
        length = {} if fault == "no length" else {"Content-Length": len(body)}
        if fault in ("chunks", "chunks and hangs up"):
            length = {"Transfer-Encoding": "chunked"}
            body = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body)
        for name, value in (dict(headers) | length).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.close_connection = fault is not None
        self.wfile.write(body[:-12] if "hangs up" in (fault or "") else body)


class _Server(http.server.ThreadingHTTPServer):
    def process_request(self, request, client_address):
        self.connections.append(request)
        super().process_request(request, client_address)

    def handle_error(self, *_):
        """A client may hang up once it has seen the headers."""


class Site:
    """What the web server holds, and how it misbehaves."""

    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"
        self.files, self.requests, self.links = {}, [], []
        self.ranges, self.private, self.status, self.fault = True, False, None, None
        self.before = lambda _count: None
        self.seen, self.redirects, self.headers = [], {}, {}
        self.version = lambda data: {"ETag": f'"{hashlib.md5(data).hexdigest()}"'}
        self.part = lambda start, stop: (start, stop)

    def signed(self, path):
        self.private = True
        return self.url.replace("//", f"//me:{PASSWORD}@") + f"/{path}?sig={SIGNATURE}"


@contextlib.contextmanager
def web_server():
    pytest.importorskip("fsspec")
    pytest.importorskip("aiohttp")
    with _Server(("127.0.0.1", 0), _Handler) as server, pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            patch.delenv(name)
        server.site, server.connections = Site(server.server_port), []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server.site
        finally:
            server.shutdown()
            # A connection that is left to expire would wake threads during some later test.
            for connection in server.connections:
                with contextlib.suppress(OSError):
                    connection.shutdown(socket.SHUT_RDWR)


@contextlib.contextmanager
def s3_server():
    """A client of it, with the bucket "graphs". Processes that start meanwhile reach it too."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
            patch.delenv(name)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"):
            patch.setenv(name, os.devnull)
        patch.setenv("AWS_ACCESS_KEY_ID", "dummy")
        patch.setenv("AWS_SECRET_ACCESS_KEY", "hunter2")
        patch.setenv("AWS_DEFAULT_REGION", "us-east-1")
        fsspec, s3fs, moto = map(pytest.importorskip, ["fsspec", "s3fs", "moto.server"])
        server = moto.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
        server.start()
        try:
            endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
            patch.setenv("AWS_ENDPOINT_URL", endpoint)
            patch.setenv("FSSPEC_S3_ENDPOINT_URL", endpoint)
            patch.setitem(fsspec.config.conf, "s3", {"endpoint_url": endpoint})
            s3fs.S3FileSystem.clear_instance_cache()
            store = fsspec.filesystem("s3")
            assert store.s3.meta.endpoint_url == endpoint
            store.mkdirs("graphs", exist_ok=True)
            yield store
        finally:
            s3fs.S3FileSystem.clear_instance_cache()
            server.stop()
