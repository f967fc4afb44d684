"""The records that the built-in algorithms announce. Any variant may announce them too."""
