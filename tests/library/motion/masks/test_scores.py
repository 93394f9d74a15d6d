import numpy as np
import pytest
from scipy.ndimage import binary_dilation, gaussian_filter
from skimage.morphology import disk

from ipursuit.motion import boundary_f, mask_overlap


def box(left, right):
    mask = np.zeros((480, 854), np.uint8)
    mask[:, left:right] = 3
    return mask


def test_known_scores():
    assert mask_overlap(box(100, 300), box(200, 400)) == pytest.approx(1 / 3)
    # At 480p an outline may be 8 pixels off.
    assert boundary_f(box(100, 300), box(108, 292)) == 1
    assert boundary_f(box(100, 300), box(108, 291)) == 0.5
    for score in (mask_overlap, boundary_f):
        assert (score(box(0, 0), box(0, 0)), score(box(5, 9), box(0, 0))) == (1, 0)
        with pytest.raises(ValueError, match="one shape"):
            score(box(0, 1), box(0, 1).T)


def test_boundary_f_agrees_with_dilated_outlines():
    noise = gaussian_filter(np.random.default_rng(0).normal(size=(2, 200, 300)), (0, 8, 8))
    masks = np.pad([noise[0] > 0, noise[0] + noise[1] > 0], [(0, 0), (2, 2), (2, 2)])
    corners = np.array([np.roll(masks, (-y, -x), (1, 2)) for y in (0, 1) for x in (0, 1)])
    a, b = corners.any(axis=0) & ~corners.all(axis=0)
    recall, precision = binary_dilation(b, disk(3))[a].mean(), binary_dilation(a, disk(3))[b].mean()
    assert boundary_f(*masks) == pytest.approx(2 / (1 / recall + 1 / precision))
