"""What web servers, proxies and other stores may rightly do."""

import contextlib
import email.utils
import io
import itertools
import time

import pytest

from servers import PASSWORD, SIGNATURE, web_server
from streamcolor import InputError, UsageError
from streamcolor._text.folders import raw_files

DATA = b"".join(b"%d %d\n" % (at, at + 1) for at in range(40_000))
CHANGED_AT_THE_END = DATA[:-2] + b"7\n"
MACHINES = itertools.cycle(['"one"', '"another"'])
OPTIONS = {"ranges": {}, "whole": {"ranges": False}, "chunks": {"ranges": False, "fault": "chunks"}}


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr("streamcolor._text.remote.store.time", clock := type("Clock", (), {}))
    clock.sleep = (pauses := []).append
    return pauses


@pytest.fixture
def site(pauses):
    with web_server() as site:
        site.files["g.txt"] = DATA
        yield site


@pytest.fixture
def other():
    with web_server() as site:
        site.files["g.txt"] = DATA
        yield site


def download(url):
    found = b""
    for file in raw_files(url):
        with contextlib.ExitStack() as stack:
            stream, _ = file.open(stack)
            found += b"".join(iter(lambda stream=stream: stream.read(50_000), b""))
    return found


@pytest.mark.parametrize("kind", OPTIONS)
@pytest.mark.parametrize("fault", [503, 429, "hangs up"])
def test_any_one_request_may_fail(site, kind, fault):
    vars(site).update(OPTIONS[kind], files={"t/part-0": DATA})
    assert download(f"{site.url}/t/") == DATA
    usual = site.fault
    for failing in range(1, len(site.requests) + 1):

        def before(count, failing=failing):
            site.status, site.fault = None, usual
            if count == failing and fault == "hangs up":
                site.fault = "chunks and hangs up" if usual else fault
            elif count == failing:
                site.status = fault

        site.requests, site.before = [], before
        assert download(f"{site.url}/t/") == DATA


@pytest.mark.parametrize("as_date", [False, True])
def test_the_wait_that_a_server_asks_for_is_kept(site, pauses, caplog, as_date):
    later = email.utils.formatdate(time.time() + 31, usegmt=True)
    site.headers = {"Retry-After": later if as_date else "30"}
    site.before = lambda count: setattr(site, "status", 429 if count == 1 else None)
    assert download(f"{site.url}/g.txt") == DATA
    assert pauses == [pytest.approx(30, abs=10)]
    assert "429 Too Many Requests. Waiting" in caplog.text


@pytest.mark.parametrize(
    ("status", "headers", "expected"),
    [(403, {}, "403 Forbidden"), (503, {"Retry-After": "86400"}, "a wait of 86,400 s")],
)
def test_what_no_short_wait_mends_is_asked_once(site, status, headers, expected):
    site.status, site.headers = status, headers
    with pytest.raises(InputError, match=expected):
        download(f"{site.url}/g.txt")
    assert len(site.requests) == 1


@pytest.mark.parametrize(
    "settings",
    [
        {"fault": "refuses ranges"},
        {"part": lambda start, stop: (start, min(stop, start + 30_000))},
        {"part": lambda start, stop: (start - start % 100_000, stop)},
        {"part": lambda start, stop: (start, len(DATA))},
        {"version": lambda data: {"Last-Modified": email.utils.formatdate(usegmt=True)}},
        {"version": lambda data: {"ETag": next(MACHINES)}},
    ],
)
def test_a_legal_answer_is_read(site, settings):
    vars(site).update(settings)
    assert download(f"{site.url}/g.txt") == DATA


def test_a_date_that_moves_with_the_clock_is_no_change(site):
    seconds = itertools.count(int(time.time()))
    site.version = lambda data: {"Last-Modified": email.utils.formatdate(next(seconds), True)}
    assert download(f"{site.url}/g.txt") == DATA


@pytest.mark.parametrize("first_whole", [2, 3])
def test_the_whole_file_may_come_for_a_range_and_is_then_downloaded_once(site, first_whole):
    site.before = lambda count: setattr(site, "ranges", count < first_whole)
    assert download(f"{site.url}/g.txt") == DATA
    assert len(site.requests) == first_whole + 1
    site.requests = []
    with contextlib.ExitStack() as stack:
        _, file = raw_files(f"{site.url}/g.txt")[0].open(stack)
        for place in 300_000, 5, 200_000:
            file.seek(place)
            assert file.read(9) == DATA[place : place + 9]


@pytest.mark.parametrize(
    ("settings", "after"),
    [
        ({}, CHANGED_AT_THE_END),
        ({"version": lambda data: {"Last-Modified": f"1 Jan 200{data[-2] % 10} 0:00"}}, None),
        ({"version": lambda data: {}}, b"7" + DATA[1:]),
        ({"version": lambda data: {}}, DATA + b"1 2\n"),
        ({"version": lambda data: {}}, DATA[:50]),
    ],
)
@pytest.mark.parametrize("name", ["g.txt", "latest"])
def test_a_true_change_is_still_an_error(site, settings, after, name):
    vars(site).update(settings)
    signatures = itertools.count()
    site.redirects["latest"] = lambda: f"/g.txt?sig={next(signatures)}"
    changed = {"g.txt": after or CHANGED_AT_THE_END}
    site.before = lambda count: count == 4 and site.files.update(changed)
    with pytest.raises(InputError, match="changed while it was being read"):
        download(f"{site.url}/{name}")


def test_a_download_that_begins_again_must_repeat_itself(site):
    def before(count):
        site.fault = "chunks and hangs up" if count == 2 else "chunks"
        site.files["g.txt"] = DATA * 9 if count <= 2 else b"7" + DATA * 9

    site.ranges, site.before = False, before
    with pytest.raises(InputError, match="changed while it was being read"):
        download(f"{site.url}/g.txt")


@pytest.mark.parametrize("goes_down", [False, True])
def test_mirrors_may_have_versions_of_their_own(site, other, goes_down):
    other.version = lambda data: {"ETag": '"another"'}
    other.before = lambda count: setattr(other, "status", 503 if goes_down and count > 2 else None)
    site.redirects["any"] = itertools.cycle([f"{other.url}/g.txt", "g.txt"]).__next__
    assert download(f"{site.url}/any") == DATA
    assert ("g.txt" in site.requests) == goes_down


def test_a_signed_address_is_sent_as_it_was_spelled_and_without_our_credentials(site, other):
    query = "?sig=a%2Fb%3Ac%7E%2b&name=my"
    site.redirects["signed"] = lambda: f"{other.url}/%67.txt{query} graph"
    assert download(site.signed("signed")) == DATA
    sent = {(path, headers["Authorization"]) for path, headers in other.seen}
    assert sent == {(f"/%67.txt{query}%20graph", None)}
    site.redirects["signed"] = lambda: f"{site.url}/g.txt?sig={SIGNATURE}"
    assert download(site.signed("signed")) == DATA


def test_configured_credentials_stay_with_the_server_that_was_named(site, other, monkeypatch):
    import fsspec

    settings = {"client_kwargs": {"headers": {"Authorization": "Bearer 7", "X-Team": "a"}}}
    monkeypatch.setitem(fsspec.config.conf, "http", settings)
    site.redirects["away"] = lambda: f"{other.url}/g.txt"
    assert download(f"{site.url}/away") == DATA
    assert site.seen[0][1]["Authorization"] == "Bearer 7"
    assert {(sent["Authorization"], sent["X-Team"]) for _, sent in other.seen} == {(None, "a")}


def test_a_signed_address_that_expires_is_asked_for_again(site, other):
    def sign():
        other.files = {(name := f"copy-{len(site.requests)}"): DATA}
        return f"{other.url}/{name}"

    site.redirects["signed"] = sign
    other.before = lambda count: count == 3 and other.files.clear()
    assert download(f"{site.url}/signed") == DATA


@pytest.mark.parametrize(
    ("target", "expected"), [("/loop", "more than 20 times"), ("file:///g.txt", "not on the web")]
)
def test_a_redirect_must_end_on_the_web(site, target, expected):
    site.redirects["loop"] = lambda: target
    with pytest.raises(InputError, match=expected):
        download(f"{site.url}/loop")


@pytest.mark.parametrize("variable", ["http_proxy", "HTTP_PROXY", "all_proxy"])
@pytest.mark.parametrize("start", ["http://", "", f"http://me:{PASSWORD}@"])
def test_the_proxy_variables_are_honored(site, other, monkeypatch, variable, start):
    monkeypatch.setenv(variable, other.url.replace("http://", start))
    assert download(f"{site.url}/g.txt") == DATA
    assert (site.seen, other.seen[0][0]) == ([], f"{site.url}/g.txt")
    assert ("Proxy-Authorization" in other.seen[0][1]) == ("@" in start)
    monkeypatch.setenv("no_proxy", "localhost,127.0.0.1")
    other.files.clear()
    assert download(f"{site.url}/g.txt") == DATA


def test_a_proxy_that_cannot_be_used_is_named(site, other, monkeypatch):
    monkeypatch.setenv("https_proxy", other.url)
    with pytest.raises(InputError, match="the proxy answers 407"):
        download(site.url.replace("http", "https"))
    monkeypatch.setenv("all_proxy", other.url.replace("http://", f"socks5://me:{PASSWORD}@"))
    with pytest.raises(UsageError, match=r"all_proxy names socks5://127\.0\.0\.1"):
        download(f"{site.url}/g.txt")
    assert site.seen == []


def test_a_store_gets_no_argument_of_ours_and_a_broken_connection_is_made_anew(pauses):
    fsspec = pytest.importorskip("fsspec")

    class OneConnection(fsspec.AbstractFileSystem):
        """It takes only the arguments that it knows, as SFTP's does, and soon hangs up."""

        protocol = "strict"

        def __init__(self):
            super().__init__()
            self.requests = itertools.count()

        def ls(self, path, detail=True, **_):
            if next(self.requests) > 1:
                raise EOFError
            return [{"name": "t/part-0", "type": "file", "size": len(DATA)}]

        def _open(self, path, **_):
            return io.BytesIO(DATA)

    fsspec.register_implementation("strict", OneConnection, clobber=True)
    assert download("strict://t/part-0") == download("strict://t/part-0") == DATA
    assert pauses
