"""Run-time contracts. They share no code with the algorithms that they check."""
