import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipursuit.faces import constrain_groups, doubtful_pairs


def on_a_line(*places):
    return np.array(places, float)[:, np.newaxis]


@given(st.integers(0, 2**32 - 1), st.booleans())
def test_known_people_hold_and_nobody_is_twice_in_a_photo(seed, add_groups):
    rng = np.random.default_rng(seed)
    labels, photos = rng.integers(-1, 4, 60), rng.integers(0, 15, 60)
    known = np.where(rng.random(60) < 0.3, 10 * rng.integers(0, 3, 60), -1)
    groups = constrain_groups(
        rng.normal(size=(60, 3)), labels, photos=photos, known=known, add_groups=add_groups
    )
    together = (groups[:, None] == groups) & (groups >= 0)
    both_known = (known[:, None] >= 0) & (known >= 0)
    assert (together == (known[:, None] == known))[both_known].all()
    assert not (
        together & (photos[:, None] == photos) & ~both_known & ~np.eye(60, dtype=bool)
    ).any()
    assert ((groups < 0) == ((labels < 0) & (known < 0))).all()
    sizes = np.bincount(groups[groups >= 0])
    assert sizes.min() > 0
    assert (np.diff(sizes) <= 0).all()


def test_relatives_that_the_method_merged_share_out_the_new_faces():
    X, known = on_a_line(0, 1, 0.1, 0.9, 0.2), [5, 6, -1, -1, -1]
    assert constrain_groups(X, [0] * 5, known=known).tolist() == [0, 1, 0, 1, 0]


def test_one_stray_does_not_give_its_name_to_a_crowd():
    X, labels = on_a_line(*range(13)), [0] * 4 + [1] * 9
    groups = constrain_groups(X, labels, known=[7] * 5 + [-1] * 8)
    assert groups.tolist() == [1] * 5 + [0] * 8
    assert not constrain_groups(X[:7], labels[:7], known=[7] * 5 + [-1] * 2).any()


def test_the_less_typical_face_of_a_photo_leaves():
    X, labels, photos = on_a_line(0, 2, 0.1, 3, 3.1, 9), [0, 0, 0, 1, 1, 2], list("abbcde")
    assert constrain_groups(X, labels, photos=photos).tolist() == [0, 2, 0, 1, 1, 3]
    fixed = constrain_groups(X, labels, photos=photos, add_groups=False)
    assert fixed.tolist() == [1, 0, 1, 0, 0, 2]


def test_columns_of_another_length_are_refused():
    with pytest.raises(ValueError, match="known must have an integer for each of the 2 faces"):
        constrain_groups(on_a_line(0, 1), [0, 0], known=["anna", "ben"])
    with pytest.raises(ValueError, match="photos must"):
        doubtful_pairs(on_a_line(0, 1), [0, 1], photos=[0])


def test_the_most_alike_groups_are_asked_about_first():
    angles, labels = on_a_line(0, 2, 10, 12, 30, 31, 5) / 50, [0, 0, 1, 1, 2, 4, -1]
    X = np.c_[np.cos(angles), np.sin(angles)]
    pairs = doubtful_pairs(X, labels).tolist()
    assert pairs == [[2, 4], [0, 1], [1, 2], [1, 4], [0, 2], [0, 4]]
    assert doubtful_pairs(X, labels, settled=[2, 4]).tolist() == pairs[1:]
    assert doubtful_pairs(X, labels, photos=[0, 1, 1, 2, 3, 3, 4]).tolist() == pairs[2:]
    assert doubtful_pairs(X, [0] * 7).shape == (0, 2)


def test_of_pairs_equally_alike_the_larger_comes_first():
    X = np.repeat([[1, 0.1], [1, -0.1], [0.1, 1], [-0.1, 1]], [1, 1, 9, 1], axis=0)
    assert doubtful_pairs(X, [0, 1, *[2] * 9, 3], count=2).tolist() == [[2, 3], [0, 1]]


def test_many_new_faces_join_the_smaller_part_of_a_merged_person():
    rng = np.random.default_rng(0)
    labels = np.repeat([0, 1], [20, 50])
    X = rng.normal(size=(2, 30))[labels] + rng.normal(0, 0.3, (70, 30))
    assert not constrain_groups(X, labels, known=np.where(np.arange(70) < 23, 0, -1)).any()
