"""Lower bounds on the number of colors: the largest clique, and refutations by a SAT solver."""
