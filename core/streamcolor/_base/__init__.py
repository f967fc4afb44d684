"""What every layer uses: errors, kernels, the budget, threads, signals and files."""
