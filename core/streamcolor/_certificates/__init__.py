"""Certificates of lower bounds: their files, and a checker that shares no code with a prover."""
