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


@pytest.mark.parametrize("sizes", [[1], [30, 2], [1, 1], [4, 4], [9, 3, *[1] * 20]], ids=str)
def test_the_true_count_gives_the_true_people(sizes):
    X, truth = faces(sizes, np.random.default_rng(0))
    assert clustering_error(truth, group_faces(X, len(sizes)).labels) == 0


@pytest.mark.parametrize("count", [1, 2, 5, 13, 14])
def test_any_count_is_met(count):
    X, _ = faces([8, 4, 1, 1], np.random.default_rng(0))
    assert set(group_faces(X, count).labels) == set(range(count))


def test_bystanders_take_no_cluster_from_the_main_people():
    X, truth = faces([20, 10, 3, *[1] * 30], np.random.default_rng(0))
    photos, is_main = np.arange(len(X)), truth < 3
    photos[[0, 20, 30]] = photos[-1]
    people = group_faces(X, 3, photos=photos)
    assert clustering_error(truth[is_main], people.labels[is_main]) == 0
    assert np.flatnonzero(people.labels < 0).tolist() == [len(X) - 1]
    assert people.confidence[~is_main].max() == 0 < people.confidence[is_main].min()
    assert np.array_equal(people.outlier_scores > 0.5, ~is_main)
