"""The contracts of the earlier algorithms, which the paper improves on."""

from streamcolor_contracts.runtime.earlier.brooks import BrooksContract
from streamcolor_contracts.runtime.earlier.cubic import CubicContract
from streamcolor_contracts.runtime.earlier.linear import LinearContract
from streamcolor_contracts.runtime.earlier.switching import SwitchingContract

__all__ = ["BrooksContract", "CubicContract", "LinearContract", "SwitchingContract"]
