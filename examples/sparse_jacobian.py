"""Recover a sparse Jacobian from one finite difference a color. Needs SciPy.

Columns of one color share no row, so a step along all of them at once changes each output
through one column at most.
"""

import numpy as np
import scipy.sparse

from streamcolor_plugins import derivatives

SIDE = 100
STEP = 1e-7
line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(SIDE, SIDE))
LAPLACIAN = scipy.sparse.kronsum(line, line, format="coo")


def residual(u: np.ndarray) -> np.ndarray:
    """The Bratu equation on a square grid."""
    return np.asarray(LAPLACIAN @ u - np.exp(u))


if __name__ == "__main__":
    u = np.random.default_rng(0).random(SIDE**2)
    plan, here = derivatives.jacobian(LAPLACIAN), residual(u)
    differences = [(residual(u + STEP * seed) - here) / STEP for seed in plan.seeds.T]

    estimate = plan.recover(np.column_stack(differences))
    exact = LAPLACIAN - scipy.sparse.diags_array(np.exp(u))
    print(f"{len(u)} columns from {len(differences)} differences")
    print(f"largest error: {abs(estimate - exact).max():.1e}")
