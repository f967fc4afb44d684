"""Mutants: the real code with one edit, made at the level of its source."""

import inspect
import sys
import textwrap

import pytest

from streamcolor import Contract, load_plugin
from streamcolor_contracts import ConformanceError, check_algorithm


def mutate(patch, owner, name, old, new):
    """Replace `old` by `new` in a method of a class, or in a function of a module."""
    function = inspect.getattr_static(owner, name)
    source = textwrap.dedent(inspect.getsource(function))
    assert old in source, f"{name} no longer contains {old!r}"
    made = {}
    exec(source.replace(old, new), vars(sys.modules[function.__module__]), made)
    patch.setattr(owner, name, made[name])


def contracts_without(names, *muted):
    """These contracts with some invariants out of force, to reach one that they would forestall."""

    class Muted:
        def _check(self, invariant, *rest, **named):
            if invariant.name not in muted:
                Contract._check(self, invariant, *rest, **named)

    return [type("Muted", (Muted, type(load_plugin("contracts", name))), {})() for name in names]


def failure(factory, options=None):
    """What the conformance kit finds wrong with an algorithm."""
    with pytest.raises(ConformanceError) as caught:
        check_algorithm(factory, options, examples=1, max_vertices=4)
    return caught.value
