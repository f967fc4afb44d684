"""The built-in plugins. Select them by name; only `events` is meant to be imported."""
