"""PennyLane's operators, which may be part of a circuit and of a gradient while they are read.

Inside a QNode, each operator that is made becomes a gate, unless another one or a measurement
takes it in. So the operator that is split is taken off the queue, and its parts never get on it.
"""

import numbers
import sys
from collections.abc import Callable
from typing import Any

from streamcolor import InputError


def _sentence(source: Any) -> Any:
    queues = sys.modules["pennylane"].QueuingManager
    with queues.stop_recording():
        sentence = source.pauli_rep
    if sentence is None:
        raise InputError(
            f"this {type(source).__name__} is not a sum of Pauli strings. Pass "
            "pennylane.pauli_decompose of its matrix, with its wires as wire_order."
        )
    queues.remove(source)
    return sentence


def terms_of(source: Any) -> list[tuple[Any, Any]]:
    """Each term's letters by wire, and the present value of its coefficient."""
    return [(word, _untraced(value)) for word, value in _sentence(source).items()]


def _untraced(value: Any) -> Any:
    """So the groups are the same whether or not a gradient is being taken."""
    if isinstance(value, numbers.Number):
        return value
    try:
        return sys.modules["pennylane"].math.unwrap([value])[0]
    except Exception:  # While a circuit is compiled, a coefficient has no value yet.
        return value


def summing(source: Any) -> Callable[[list[int]], Any]:
    """What adds up the terms at some places, with their coefficients still trainable."""
    qml, sentence = sys.modules["pennylane"], _sentence(source)
    items = list(sentence.items())

    def operator(word: Any) -> Any:
        # A word's own `operation` takes a wire that is a tuple for several wires.
        factors = [getattr(qml, f"Pauli{letter}")(wires=[wire]) for wire, letter in word.items()]
        if len(factors) > 1:
            return qml.ops.Prod(*factors)
        return factors[0] if factors else qml.Identity(wires=source.wires)

    def part(places: list[int]) -> Any:
        some = dict(items[at] for at in places)
        if isinstance(source, qml.pauli.PauliSentence):
            return type(source)(some)
        is_sum = isinstance(source, qml.ops.Sum)
        if len(some) == len(items) and not is_sum:
            return source
        with qml.QueuingManager.stop_recording():
            words = list(map(operator, some))
            if isinstance(source, qml.ops.LinearCombination):
                return type(source)(list(some.values()), words)
            terms = list(map(qml.ops.SProd, some.values(), words))
            if is_sum:
                return type(source)(*terms)
            return qml.ops.Sum(*terms) if len(terms) > 1 else terms[0]

    return part
