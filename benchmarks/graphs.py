"""Seeded graphs, written once to benchmarks/data.

Run as a script, it prints any number of random pairs: `graphs.py VERTICES EDGES`.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from streamcolor import Array, kernel

DATA = Path(__file__).parent / "data"
_BATCH = 1 << 20


def uniform(num_vertices: int, num_edges: int, seed: int = 1) -> Array:
    """Exactly that many distinct edges, as a `(k, 2)` uint32 array in random order."""
    random = np.random.default_rng(seed)
    keys = np.empty(0, np.uint64)
    while len(keys) < num_edges:
        draws = (num_edges - len(keys)) * 11 // 10 + 100
        fresh = _keys(*random.integers(0, num_vertices, (2, draws), np.uint32))
        keys = _distinct(np.concatenate([keys, fresh]))
    return _shuffled(keys, random)[:num_edges]


def rmat(scale: int = 18, draws: int = 10_000_000, seed: int = 1) -> Array:
    """The distinct edges among R-MAT draws at 0.57, 0.19, 0.19 and 0.05."""
    random = np.random.default_rng(seed)
    ends = np.zeros((2, draws), np.uint32)
    for _ in range(scale):
        chance = random.random(draws)
        ends <<= 1
        ends[0] |= chance >= 0.76
        ends[1] |= (chance >= 0.57) & (chance < 0.76) | (chance >= 0.95)
    return _shuffled(_distinct(_keys(*ends)), random)


def _keys(one: Array, other: Array) -> Array:
    keys = np.maximum(one, other).astype(np.uint64) << np.uint64(32) | np.minimum(one, other)
    return keys[one != other]


def _distinct(keys: Array) -> Array:
    keys.sort()
    return keys[np.concatenate([[True], keys[1:] != keys[:-1]])]


def _shuffled(keys: Array, random: np.random.Generator) -> Array:
    random.shuffle(keys)
    return keys.view(np.uint32).reshape(-1, 2)


def uniform_file(num_vertices: int = 100_000, num_edges: int = 10_000_000) -> Path:
    name = f"uniform-{num_vertices}-{num_edges}.txt"
    return cached(name, lambda file: write_edges(file, uniform(num_vertices, num_edges)))


def rmat_file() -> Path:
    return cached("rmat-18.txt", lambda file: write_edges(file, rmat()))


GRAPHS = {
    "uniform": ("uniform, 100,000 vertices, 10 M edges", uniform_file),
    "rmat": ("R-MAT, scale 18", rmat_file),
    "large": ("uniform, 1 M vertices, 100 M edges", lambda: uniform_file(10**6, 10**8)),
}


def cached(name: str, write: Callable[[IO[bytes]], object]) -> Path:
    """The path of a data file, which `write` fills the first time."""
    path = DATA / name
    if not path.exists():
        DATA.mkdir(exist_ok=True)
        draft = path.with_name(f"{name}.partial")
        with draft.open("wb") as file:
            write(file)
        draft.replace(path)
    return path


def write_edges(file: IO[bytes], edges: Array, separator: str = " ") -> None:
    """A line for each edge of a non-negative integer array."""
    text = np.empty(42 * min(len(edges), _BATCH), np.uint8)
    for start in range(0, len(edges), _BATCH):
        numbers = edges[start : start + _BATCH].astype(np.uint64).reshape(-1)
        file.write(text[_spell(numbers, ord(separator), text) :].data)


@kernel
def _spell(numbers: Array, separator: int, text: Array) -> int:
    """Fill `text` from its end, and return where it starts."""
    place, ten = len(text), np.uint64(10)
    for index in range(len(numbers) - 1, -1, -1):
        number = numbers[index]
        place -= 1
        text[place] = 10 if index % 2 else separator
        while True:
            place -= 1
            text[place] = np.uint64(48) + number % ten
            number //= ten
            if not number:
                break
    return place


def _stream(num_vertices: int, num_edges: int) -> None:
    random = np.random.default_rng(1)
    for start in range(0, num_edges, _BATCH):
        shape = (min(_BATCH, num_edges - start), 2)
        write_edges(sys.stdout.buffer, random.integers(0, num_vertices, shape, np.uint32))


if __name__ == "__main__":
    _stream(*map(int, sys.argv[1:]))
