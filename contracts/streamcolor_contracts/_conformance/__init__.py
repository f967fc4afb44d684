"""The conformance kit. What it tests follows from what a plugin declares."""
