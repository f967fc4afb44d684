"""Group a Hamiltonian's terms so that one circuit measures each group.

    python examples/group_hamiltonian.py [HAMILTONIAN.json]

The file maps Pauli strings to coefficients. Without one, a Heisenberg ring stands in.
"""

import json
import sys
from pathlib import Path

from streamcolor_plugins import paulis


def heisenberg_ring(qubits: int) -> dict[str, float]:
    def term(letter: str, *sites: int) -> str:
        return "".join(letter if qubit in sites else "I" for qubit in range(qubits))

    couplings = {term(c, q, (q + 1) % qubits): 1.0 for q in range(qubits) for c in "XYZ"}
    return couplings | {term("Z", q): 0.5 for q in range(qubits)}


def basis(group: dict[str, float]) -> str:
    """Strings that commute qubit-wise have at most one letter beside I on each qubit."""
    return "".join(max(letters) for letters in zip(*group, strict=True))


if __name__ == "__main__":
    terms = json.loads(Path(sys.argv[1]).read_text()) if sys.argv[1:] else heisenberg_ring(12)
    groups = paulis.group(terms, "qubitwise", minimize="groups")
    print(f"{len(terms)} terms need {len(groups)} circuits")
    for group in groups[:10]:
        print(f"measure in {basis(group)}: {len(group)} terms")
