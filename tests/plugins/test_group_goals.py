"""`paulis.group` minimizes shots by default only where no other option rules that out."""

import numpy as np
import pytest

from streamcolor_plugins import paulis


@pytest.mark.parametrize(
    "options", [{"start": np.array([0, 1])}, {"start": {}}, {"greedy_passes": 3}]
)
def test_an_option_that_rules_out_shots_minimizes_groups(options):
    groups = paulis.group({"XI": 1.0, "ZI": 0.5}, "commuting", **options)
    assert groups == [{"XI": 1.0}, {"ZI": 0.5}]
