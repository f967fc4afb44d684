"""Ways to run folds other than on the threads of one process."""
