import numpy as np
import pytest

from ipursuit import clustering_error
from ipursuit.faces import group_faces


def faces(sizes, rng):
    """As with dlib, one person's faces lie about 16° apart, and strangers' about 33°."""
    truth = np.repeat(np.arange(len(sizes)), sizes)
    people = 1 + rng.normal(0, 0.38, (len(sizes), 128))
    return people[truth] + rng.normal(0, 0.21, (len(truth), 128)), truth


@pytest.mark.parametrize(
    "sizes",
    [[1], [2], [5], [60], [1, 1], [1] * 80, [30, 1, 1], [4, 4], [2] * 10, [50, 9, 3, *[1] * 40]],
    ids=lambda sizes: f"{sum(sizes)} faces of {len(sizes)}",
)
def test_albums_of_any_shape(sizes):
    X, truth = faces(sizes, np.random.default_rng(0))
    people = group_faces(X)
    assert clustering_error(truth, people.labels) == 0
    assert ((people.confidence >= 0) & (people.confidence <= 1)).all()


def test_long_bursts_of_one_person_join():
    rng = np.random.default_rng(0)
    shots, truth = faces([3, 2], rng)
    X = shots.repeat(40, axis=0) + rng.normal(0, 0.05, (200, 128))
    assert clustering_error(truth.repeat(40), group_faces(X).labels) == 0


def test_twins_who_share_one_photo_stay_two():
    X, _ = faces([8], np.random.default_rng(0))
    labels = group_faces(X, photos=list("aabcdefg")).labels
    assert (len(set(labels)), labels[0] != labels[1]) == (2, True)


def test_another_network_brings_its_own_reach():
    X, truth = faces([6, 6, 1], np.random.default_rng(0))
    assert clustering_error(truth, group_faces(X - 1, reach=(55, 65)).labels) == 0
    with pytest.raises(ValueError, match="rising angles"):
        group_faces(X, reach=(30, 20))
