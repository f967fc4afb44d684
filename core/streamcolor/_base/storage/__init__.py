"""Files of our own: whole-file writes, scratch files, locks, the envelope and digests."""
