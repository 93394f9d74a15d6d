import numpy as np
import pytest
from scipy.linalg import null_space

from ipursuit.solvers import ridge_directions


@pytest.mark.parametrize("shape", [(30, 6), (6, 30)])
@pytest.mark.parametrize("ridge", [1e-3, 5.0])
def test_matches_least_squares_on_the_constraint_plane(shape, ridge):
    X = np.random.default_rng(0).standard_normal(shape)
    penalized = np.vstack([X, np.sqrt(ridge) * np.eye(shape[1])])
    for point, direction in zip(X, ridge_directions(X, ridge), strict=True):
        start, free = point / (point @ point), null_space(point[None])
        step = np.linalg.lstsq(penalized @ free, -penalized @ start)[0]
        assert direction == pytest.approx(start + free @ step, abs=1e-8)


@pytest.mark.parametrize("ridge", [0, -1, np.nan, np.inf, "1"])
def test_refuses_a_bad_weight(ridge):
    with pytest.raises(ValueError, match="ridge must be a positive number"):
        ridge_directions(np.eye(2), ridge)


def test_refuses_a_zero_row():
    with pytest.raises(ValueError, match="Row 1 of X is zero"):
        ridge_directions([[1, 0], [0, 0]], 1)
