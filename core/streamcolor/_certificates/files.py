"""The file of a certificate.

The file is an envelope. Its header has the bound, the kind of evidence and the witness's labels.
A refutation adds `spare` and `pinned` there, and its other fields as arrays.
"""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from streamcolor._base.errors import InputError, StorageError
from streamcolor._base.kernel import Array
from streamcolor._base.storage.envelope import MAGIC, read_envelope, write_envelope
from streamcolor._base.storage.files import StrPath, Writer
from streamcolor._certificates.certificate import KINDS, REFUTATION, Certificate, WrongProof
from streamcolor._interface.refutation import Refutation
from streamcolor._labels.sequences import Labels, quote

_KIND, _VERSION = "certificate", 1
_ARRAYS = ["edges", "full_cliques", "named", "proof"]
# The bytes of the Python objects that one byte of the header's JSON may turn into.
_FOR_A_HEADER_BYTE = 32


def certificate_writer(certificate: Certificate, labels: Labels) -> Writer:
    fields: dict[str, Any] = {
        "lower_bound": certificate.lower_bound,
        "evidence": certificate.evidence,
        "witness": list(map(_as_written, labels.take(certificate.witness))),
    }
    arrays = {}
    if (refutation := certificate.refutation) is not None:
        fields |= {"spare": refutation.spare, "pinned": refutation.pinned}
        arrays = {name: getattr(refutation, name) for name in _ARRAYS}
    return lambda stream: write_envelope(stream, _KIND, _VERSION, fields, arrays)


def _as_written(label: Any) -> Any:
    """An integer, text, or a list of those for a tuple. Any other label is written as text."""
    if isinstance(label, tuple) and all(isinstance(p, int | np.integer | str) for p in label):
        return list(map(_as_written, label))
    return int(label) if isinstance(label, int | np.integer) else str(label)


class CertificateFile(NamedTuple):
    """A certificate's file, whose labels are yet to be matched with a graph."""

    fields: dict[str, Any]
    arrays: dict[str, Array]
    nbytes: int

    def for_graph(self, labels: Labels) -> Certificate:
        fields = self.fields
        names = [tuple(name) if isinstance(name, list) else name for name in fields["witness"]]
        witness = np.full(len(names), -1, np.int64)
        # The graph may have been read in another way, which made text of its labels.
        for spellings in (names, list(map(str, names))):
            if len(labels) and (witness < 0).any():
                witness = np.where(witness < 0, labels.find(spellings), witness)
        if (missing := witness < 0).any():
            raise WrongProof(f"the graph has no vertex {quote(names[int(missing.argmax())])}")
        bound, refutation = fields["lower_bound"], None
        if fields["evidence"] == REFUTATION:
            refutation = Refutation(
                colors=None if bound is None else bound - 1,
                witness=witness,
                spare=fields["spare"],
                pinned=fields["pinned"],
                **self.arrays,
            )
        return Certificate(bound, fields["evidence"], witness, refutation)


def read_certificate(path: StrPath, reserve: Callable[[int], object]) -> CertificateFile:
    """`reserve` is told of the bytes needed before they are taken, and may raise."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            if not stream.seekable():
                raise InputError(f"{name}: a certificate is read from a file, and not from a pipe.")
            nbytes, prefix = size, stream.peek()[: len(MAGIC) + 4]
            if prefix.startswith(MAGIC):
                header = int.from_bytes(prefix.removeprefix(MAGIC), "little")
                nbytes += _FOR_A_HEADER_BYTE * min(size, header)
                reserve(nbytes)
            fields, arrays = read_envelope(stream, _KIND, _VERSION, name, size)
            is_whole = not stream.read(1)
    except OSError as error:
        raise InputError(f"{name}: cannot read the certificate: {error.strerror}.") from error
    if not is_whole or not _has_its_parts(fields, arrays):
        raise StorageError(f"{name}: this certificate is damaged.")
    return CertificateFile(fields, arrays, nbytes)


def _has_its_parts(fields: dict[str, Any], arrays: dict[str, Array]) -> bool:
    is_refutation = fields.get("evidence") == REFUTATION
    numbers = [fields.get("spare"), fields.get("pinned")] * is_refutation
    if fields.get("lower_bound", "") is not None:
        numbers.append(fields.get("lower_bound"))
    return (
        fields.get("evidence") in KINDS
        and all(type(number) is int and 0 <= number < 2**63 for number in numbers)
        and isinstance(fields.get("witness"), list)
        and all(
            type(part) in (int, str)
            for label in fields["witness"]
            for part in (label if isinstance(label, list) else [label])
        )
        and sorted(arrays) == _ARRAYS * is_refutation
    )
