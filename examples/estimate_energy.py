"""Estimate an energy from simulated shots, with the fewest groups and with the fewest shots.

Both groupings get the same number of shots. The second keeps the large terms together, so that
one shot measures many of them, and its error is lower.
"""

import functools
import itertools

import numpy as np

from streamcolor_plugins import paulis

QUBITS, SHOTS, TRIALS = 6, 20_000, 400
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
MATRICES = {"I": np.eye(2), "X": X, "Y": Y, "Z": Z}
random = np.random.default_rng(0)


def like_a_molecule() -> dict[str, float]:
    """Large terms on Z alone, and many small ones that move pairs of electrons."""
    terms = {}
    for letters, size in ("Z", 1), ("ZZ", 0.5), ("XXYY", 0.02), ("XYYX", 0.02), ("XZX", 0.02):
        for sites in itertools.combinations(range(QUBITS), len(letters)):
            on = dict(zip(sites, letters, strict=True))
            terms["".join(on.get(qubit, "I") for qubit in range(QUBITS))] = size * random.normal()
    return dict(sorted(terms.items()))


def matrix(terms: dict[str, float]) -> np.ndarray:
    products = (functools.reduce(np.kron, [MATRICES[c] for c in string]) for string in terms)
    return np.tensordot(list(terms.values()), list(products), 1)


def estimates(groups: list[dict[str, float]], state: np.ndarray) -> np.ndarray:
    """One energy for each trial. A group's share of the shots goes with its norm."""
    norms = np.array([np.linalg.norm(list(group.values())) for group in groups])
    energies = np.zeros(TRIALS)
    for group, share in zip(groups, norms / norms.sum(), strict=True):
        # A shot gives one eigenvalue of the group's sum, with the chance of its eigenvector.
        values, vectors = np.linalg.eigh(matrix(group))
        shots, chances = max(1, round(share * SHOTS)), abs(vectors.conj().T @ state) ** 2
        energies += random.multinomial(shots, chances / chances.sum(), TRIALS) @ values / shots
    return energies


if __name__ == "__main__":
    hamiltonian = like_a_molecule()
    state = random.normal(size=(2**QUBITS, 2)) @ [1, 1j]
    state /= np.linalg.norm(state)
    energy = (state.conj() @ matrix(hamiltonian) @ state).real
    print(f"{len(hamiltonian)} terms, energy {energy:.4f}, {SHOTS:,} shots")
    errors = {}
    for goal in ("groups", "shots"):
        groups = paulis.group(hamiltonian, "commuting", minimize=goal)
        errors[goal] = np.sqrt(np.mean((estimates(groups, state) - energy) ** 2))
        print(f"minimize={goal!r}: {len(groups)} groups, typical error {errors[goal]:.4f}")
