"""The integer step of `buckets`. The algorithm calls it on arrays, and its lemma on integers."""


def color_in_bucket(local, bucket, buckets):
    """A color that is proper inside one bucket, moved to that bucket's own palette."""
    return local * buckets + bucket
