"""Work that cannot fit is refused before it starts."""

import numpy as np
import pytest

from ipursuit import DSC
from ipursuit.baselines import presets
from ipursuit.core._memory import cgroup_limits
from ipursuit.preprocessing import Projection


@pytest.mark.parametrize("method", [DSC, Projection, *presets.METHODS.values()])
def test_very_wide_data_is_refused(method):
    with pytest.raises(MemoryError, match="1,000 × 1,000,000,000 values"):
        method().fit(np.broadcast_to(np.uint8(1), (1000, 10**9)))


@pytest.mark.parametrize(
    ("membership", "top", "name"),
    [
        ("0::/jobs/7/step", "", "memory.max"),
        ("5:cpu:/other\n4:memory:/jobs/7/step", "memory", "memory.limit_in_bytes"),
    ],
)
def test_the_limits_of_a_nested_cgroup_and_its_parents_are_found(tmp_path, membership, top, name):
    limits = {"": 900, "jobs": "max", "jobs/7": 500, "jobs/7/step": 700, "other": 1}
    for group, limit in limits.items():
        (tmp_path / top / group).mkdir(exist_ok=True)
        (tmp_path / top / group / name).write_text(f"{limit}\n")
    assert sorted(cgroup_limits(membership, tmp_path)) == [500, 700, 900]
    # A container sees only its own group, at the top, whatever its path outside.
    assert list(cgroup_limits(membership.replace("jobs", "unseen"), tmp_path)) == [900]
