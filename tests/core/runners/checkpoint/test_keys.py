"""What a fold is known by, in checkpoints and between two parties."""

import importlib
import pkgutil

import streamcolor
import streamcolor_contracts.runtime
import streamcolor_plugins
from streamcolor._base.storage.digests import digest_of


def fold(name, base=streamcolor.Fold, **attributes):
    return type(name, (base,), attributes)()


def test_a_renamed_fold_keeps_its_digest_by_its_key():
    renamed = fold("New", digest_key="Old")
    assert digest_of(renamed) == digest_of(fold("Old")) != digest_of(fold("New"))


def test_a_subclass_is_not_taken_for_its_parent():
    parent = fold("Parent", digest_key="Key")
    assert digest_of(fold("Child", type(parent))) == digest_of(fold("Child")) != digest_of(parent)


def descendants(kind):
    for child in kind.__subclasses__():
        yield child
        yield from descendants(child)


def test_every_built_in_fold_has_a_key():
    for package in (streamcolor, streamcolor_plugins, streamcolor_contracts.runtime):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    ours = ("streamcolor.", "streamcolor_plugins.", "streamcolor_contracts.")
    folds = [kind for kind in descendants(streamcolor.Fold) if kind.__module__.startswith(ours)]
    keyless = [kind for kind in folds if "digest_key" not in vars(kind)]
    assert len(folds) > 30
    # A mere base class is never run itself.
    assert [kind for kind in keyless if not kind.__subclasses__()] == []
