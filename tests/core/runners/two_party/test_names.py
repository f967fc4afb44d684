"""A name that one party gives the other is a file there, and is never fetched."""

import pytest

from streamcolor import UsageError
from streamcolor._runners.two_party import first, second

URL = "memory://user:secret@folder/edges.txt"


def test_the_first_party_does_not_send_a_url(tmp_path):
    (own := tmp_path / "own.txt").write_text("0 1\n")
    with pytest.raises(UsageError, match="not a URL") as caught:
        first.run_first(str(own), URL, {}, ["never started"], 1)
    assert "secret" not in str(caught.value)


def test_the_second_party_does_not_open_one():
    with pytest.raises(UsageError, match="not a URL"):
        second._check_file(URL)
