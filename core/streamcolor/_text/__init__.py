"""From bytes to rows of fields: archives, compression, decoding, delimiters and splitting."""
