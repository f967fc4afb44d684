"""The two kernels that parse a block of text.

A block is `text[:end]`. It ends with a line break, and `PADDING` zero bytes follow it. `classes`
gives each byte's roles. `scan_pairs` reads blocks in which every line is two integers in a known
setting, and gives up at anything else. `split_rows` reads any block, and agrees with it.
"""

import numpy as np

from streamcolor._base.intrinsics import byte_at, lean, plain_integer, step, trailing_zeros, word_at
from streamcolor._base.kernel import Array
from streamcolor._labels.codes import LENGTH_BITS, LENGTH_MASK

PADDING = 64
BREAK, DELIMITER, BLANK, PUNCTUATION, MARK, BRACE = 1, 2, 4, 8, 16, 32
DONE, FULL, OPEN_QUOTE, STRAY_QUOTE = range(4)
_LF, _CR, _QUOTE = 10, 13, 34
_NO_BREAK_SPACE, _BYTE_ORDER_MARK = 0xA0C2, 0xBFBBEF
_EMPTY = -1
_PAST_CR, _HIGH_BITS = np.uint64(0x0E0E0E0E0E0E0E0E), np.uint64(0x8080808080808080)


@lean
def scan_pairs(
    text: Array, end: int, classes: Array, shape: Array, codes: Array
) -> tuple[int, int]:
    """Fill `codes`. Returns their number and that of the lines, or -1 at a line out of shape."""
    delimited, prefix, skip, extra = shape[0], shape[1], shape[2], shape[3]
    lowest, highest_first, highest_second = shape[4], shape[5], shape[6]
    at = count = lines = 0
    while at < end:
        while byte_at(classes, byte_at(text, at)) & BLANK:
            at += 1
        if not byte_at(classes, byte_at(text, at)) & BREAK:
            if prefix:
                if byte_at(text, at) != prefix or byte_at(classes, byte_at(text, at + 1)) != BLANK:
                    return -1, 0
                at += 2
                while byte_at(classes, byte_at(text, at)) & BLANK:
                    at += 1
            first = -1
            for _ in range(skip + 1):
                first, digits = plain_integer(
                    word_at(text, at), word_at(text, at + 8), word_at(text, at + 16)
                )
                at += digits
                if first < 0 or not byte_at(classes, byte_at(text, at)) & (
                    DELIMITER if delimited else BLANK
                ):
                    return -1, 0
                at += 1
                while byte_at(classes, byte_at(text, at)) & BLANK:
                    at += 1
            second, digits = plain_integer(
                word_at(text, at), word_at(text, at + 8), word_at(text, at + 16)
            )
            at += digits
            if min(first, second) < lowest or first > highest_first or second > highest_second:
                return -1, 0
            codes[np.uint64(count)], codes[np.uint64(count + 1)] = first, second
            count += 2
            role = byte_at(classes, byte_at(text, at))
            fields = 0
            if not role & BREAK:
                if not role & (DELIMITER if delimited else BLANK):
                    return -1, 0
                if extra < 0:
                    while not byte_at(classes, byte_at(text, at)) & BREAK:
                        word = word_at(text, at + 1)
                        at += 1 + (trailing_zeros((word - _PAST_CR) & ~word & _HIGH_BITS) >> 3)
                while not byte_at(classes, byte_at(text, at)) & BREAK:
                    at += 1
                    while byte_at(classes, byte_at(text, at)) & BLANK:
                        at += 1
                    role = byte_at(classes, byte_at(text, at))
                    if role & BREAK:
                        break
                    if role or byte_at(text, at) > 127:
                        return -1, 0
                    fields += 1
                    stop = BREAK | MARK | (DELIMITER if delimited else BLANK)
                    while not byte_at(classes, byte_at(text, at)) & stop:
                        at += 1
                    if byte_at(classes, byte_at(text, at)) & MARK:
                        return -1, 0
            if extra >= 0 and fields != extra:
                return -1, 0
        if byte_at(text, at) == _CR and byte_at(text, at + 1) == _LF:
            at += 1
        at += 1
        lines += 1
    return count, lines


@step
def _is_mark(word: np.uint64, marks: Array) -> bool:
    """Whether a word begins with one of the marks, which are rows of (mask, bytes)."""
    found = False
    for row in range(len(marks)):
        found |= word & marks[row, 0] == marks[row, 1]
    return found


@step
def _close_quote(text: Array, at: int, end: int, classes: Array) -> tuple[int, int, int, bool]:
    """The closing quote (or `end`), the line breaks and roles on the way, and any doubled quote."""
    breaks = roles = 0
    doubled = False
    while at < end:
        byte = byte_at(text, at)
        if byte == _QUOTE:
            if byte_at(text, at + 1) != _QUOTE:
                break
            doubled = True
            at += 1
        elif byte == _LF or (byte == _CR and byte_at(text, at + 1) != _LF):
            breaks += 1
        roles |= byte_at(classes, byte)
        at += 1
    return at, breaks, roles, doubled


@step
def _undouble(text: Array, start: int, stop: int) -> int:
    """Make each doubled quote single, in place. Returns the new end."""
    read = write = start
    while read < stop:
        text[write] = text[read]
        read += 2 if text[read] == _QUOTE else 1
        write += 1
    return write


@lean
def split_rows(
    text: Array,
    end: int,
    classes: Array,
    marks: Array,
    rules: Array,
    codes: Array,
    offsets: Array,
    lines: Array,
    comments: Array,
) -> tuple[int, int, int, int, int, int]:
    """Split whole rows, counting lines from 1.

    Returns the status, the bytes and lines used up, the rows, the comment lines, and the rows
    that ended in a comment.
    """
    delimited, quoting, numbers_follow = rules[0], rules[1], rules[2]
    keep_empty, trailing, keep_last = rules[3], rules[4], rules[5]
    at = line = rows = num_comments = num_trailing = count = 0
    offsets[0] = 0
    while at < end:
        row_start, first_line, first = at, line, count
        if rows == len(lines) or num_comments == len(comments):
            return FULL, row_start, first_line, rows, num_comments, num_trailing
        # Files that were joined end to end have a byte-order mark at each seam.
        if word_at(text, at) & 0xFFFFFF == _BYTE_ORDER_MARK:
            at += 3
        kept, is_comment, all_integers = count, False, True
        while True:
            field = count - first
            loose = numbers_follow and field > 0
            gap = BLANK | PUNCTUATION | DELIMITER if loose else BLANK
            while True:
                role = byte_at(classes, byte_at(text, at))
                if role & gap:
                    at += 1
                elif word_at(text, at) & 0xFFFF == _NO_BREAK_SPACE:
                    at += 2
                else:
                    break
            if role & BREAK and not (keep_last and field):
                break
            if role & MARK and _is_mark(word_at(text, at), marks):
                is_comment = field == 0
                if is_comment or (field >= trailing and (loose or not delimited)):
                    num_trailing += not is_comment
                    break
            if role & BRACE and field >= trailing:
                break
            if count == len(codes):
                return FULL, row_start, first_line, rows, num_comments, num_trailing
            stops = BREAK | DELIMITER | (gap if loose or not delimited else 0)
            start, stop = at, -1
            if quoting and byte_at(text, at) == _QUOTE:
                close, breaks, roles, doubled = _close_quote(text, at + 1, end, classes)
                if close >= end:
                    return OPEN_QUOTE, row_start, first_line, rows, num_comments, num_trailing
                after = close + 1
                while byte_at(classes, byte_at(text, after)) & BLANK & ~stops:
                    after += 1
                role = byte_at(classes, byte_at(text, after))
                if role & stops or (role & MARK and after > close + 1 and field >= trailing - 1):
                    start, stop, at, line = at + 1, close, after, line + breaks
                    if doubled:
                        stop = _undouble(text, start, stop)
                        text[stop] = _QUOTE
                elif roles & stops:
                    return STRAY_QUOTE, row_start, first_line, rows, num_comments, num_trailing
            value, digits = plain_integer(
                word_at(text, start), word_at(text, start + 8), word_at(text, start + 16)
            )
            if stop < 0:
                at += digits
                if field >= trailing - 1 and all_integers and value >= 0 and not stops & BLANK:
                    while byte_at(classes, byte_at(text, at)) & BLANK:
                        at += 1
                    if at > start + digits and _is_mark(word_at(text, at), marks):
                        stop = start + digits
            if stop < 0:
                while not byte_at(classes, byte_at(text, at)) & stops:
                    at += 1
                stop = at
                while stop > start + digits:
                    if byte_at(classes, byte_at(text, stop - 1)) & BLANK:
                        stop -= 1
                    elif stop - 1 > start and word_at(text, stop - 2) & 0xFFFF == _NO_BREAK_SPACE:
                        stop -= 2
                    else:
                        break
            if value < 0 or start + digits != stop:
                value = ~(start << LENGTH_BITS | min(stop - start, LENGTH_MASK))
                all_integers = False
            codes[np.uint64(count)] = value if stop > start else _EMPTY
            count += 1
            if stop > start:
                kept = count
            role = byte_at(classes, byte_at(text, at))
            if role & DELIMITER:
                at += 1
            elif role & BREAK or not role & stops:
                num_trailing += not role & BREAK
                break
        while not byte_at(classes, byte_at(text, at)) & BREAK:
            at += 1
        at += 2 if byte_at(text, at) == _CR and byte_at(text, at + 1) == _LF else 1
        line += 1
        count = count if keep_last and kept > first else kept
        if is_comment:
            comments[num_comments] = line
            num_comments += 1
        elif count > first or keep_empty:
            lines[rows] = first_line + 1
            rows += 1
            offsets[rows] = count
    return DONE, at, line, rows, num_comments, num_trailing
