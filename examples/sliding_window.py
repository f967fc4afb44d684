"""Keep the people who wrote to each other in the last week on different channels.

    python examples/sliding_window.py [MESSAGES.txt [SECONDS]]

The file has a line for each message, in order of time: the sender, the receiver, and the time in
seconds. Other lines, such as a header, are skipped.
"""

import collections
import random
import sys
from collections.abc import Iterable, Iterator

import streamcolor

WEEK = 7 * 24 * 3600
Message = tuple[str, str, int]
Pair = tuple[str, str]


def read_messages(path: str) -> Iterator[Message]:
    with open(path, encoding="utf-8") as lines:
        for fields in map(str.split, lines):
            if len(fields) == 3 and fields[2].isdigit():
                yield fields[0], fields[1], int(fields[2])


def made_up_messages() -> Iterator[Message]:
    """A crowd whose members slowly change."""
    generator = random.Random(1)
    for count in range(20_000):
        one, other = (f"user{count // 40 + int(generator.expovariate(1 / 30))}" for _ in range(2))
        yield one, other, 600 * count


def slide(messages: Iterable[Message], seconds: int) -> tuple[list[Pair], dict[str, int], int, int]:
    session = streamcolor.Session()
    last_contact = collections.OrderedDict[Pair, int]()
    contacts, channels, moves = collections.Counter[str](), dict[str, int](), 0
    for sender, receiver, time in messages:
        if sender == receiver:
            continue
        pair = min(sender, receiver), max(sender, receiver)
        if last_contact.pop(pair, None) is None:
            session.add_edge(*pair)
            contacts.update(pair)
        last_contact[pair] = time
        while next(iter(last_contact.values())) < time - seconds:
            expired, _ = last_contact.popitem(last=False)
            session.remove_edge(*expired)
            contacts.subtract(expired)
            for person in expired:
                if not contacts[person]:
                    session.remove_vertex(person)
                    del contacts[person]
                    channels.pop(person)
        changes = session.changes()
        moves += sum(person in channels for person in changes)
        channels.update(changes)
    return list(last_contact), channels, moves, session.report["updates"]


if __name__ == "__main__":
    messages = read_messages(sys.argv[1]) if sys.argv[1:] else made_up_messages()
    window, channels, moves, updates = slide(messages, int(sys.argv[2]) if sys.argv[2:] else WEEK)
    streamcolor.verify(window, channels)
    print(f"{updates:,} updates moved somebody to another channel {moves:,} times")
    print(f"the last window has {len(channels):,} people on {len(set(channels.values()))} channels")
    print(f"coloring it afresh takes {streamcolor.color(window).num_colors}")
