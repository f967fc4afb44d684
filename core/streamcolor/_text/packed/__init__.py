"""Compression, archives and workbooks. `archives.Unpacked` is the way in."""
