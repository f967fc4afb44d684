"""What the proof of `buckets` rests on. `streamcolor_contracts.prove` confirms it."""

from streamcolor_example.arithmetic import color_in_bucket


def buckets_never_share_a_color(one: int, other: int, local: int, far: int, buckets: int) -> bool:
    """Vertices of different buckets get different colors, whatever they took inside them.

    pre: 0 <= one < other < buckets and local >= 0 and far >= 0
    post: _
    """
    return color_in_bucket(local, one, buckets) != color_in_bucket(far, other, buckets)
