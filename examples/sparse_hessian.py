"""Recover a sparse Hessian from one difference of gradients a color. Needs SciPy.

The last variable meets all others, so the Hessian has a dense row, and as a Jacobian it would
take a difference for every column. Symmetry lets that row be read as a column instead.
"""

import numpy as np
import scipy.sparse

from streamcolor_plugins import derivatives

BEADS = 2000
STEP = 1e-5
# Springs join each bead to the next, and more weakly to an anchor, which is the last variable.
chain = scipy.sparse.diags_array([1.0, -1.0], offsets=[0, 1], shape=(BEADS - 1, BEADS + 1))
tethers = scipy.sparse.hstack([scipy.sparse.eye_array(BEADS), -np.ones((BEADS, 1))]) / 10
STRETCH = scipy.sparse.vstack([chain, tethers], format="csr")


def gradient(x: np.ndarray) -> np.ndarray:
    """Of the energy, which is the sum of cosh(stretch) over the springs."""
    return np.asarray(STRETCH.T @ np.sinh(STRETCH @ x))


if __name__ == "__main__":
    x = np.random.default_rng(0).random(BEADS + 1)
    plan = derivatives.hessian(abs(STRETCH).T @ abs(STRETCH))
    steps = STEP * plan.seeds.T
    differences = [(gradient(x + step) - gradient(x - step)) / (2 * STEP) for step in steps]

    estimate = plan.recover(np.column_stack(differences))
    exact = STRETCH.T @ scipy.sparse.diags_array(np.cosh(STRETCH @ x)) @ STRETCH
    print(f"{len(x)} columns from {len(differences)} differences")
    print(f"largest error: {abs(estimate - exact).max():.1e}")
