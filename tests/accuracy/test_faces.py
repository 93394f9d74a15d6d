"""Faces from pixels to labels. scripts/accuracy/faces.py measures the same over many more runs."""

from functools import cache

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

from ipursuit import DSC, clustering_error
from ipursuit.preprocessing import FaceFeatures, Projection
from ipursuit_datasets import load_images, make_faces
from scripts.accuracy.faces import Faces, error_in_least_confident_fifth, uneven_counts


@cache
def described(path):
    faces = load_images(path)
    return FaceFeatures().fit_transform(faces.images), faces.labels


def fitted(features, n_clusters):
    return DSC(n_clusters).fit(Projection().fit_transform(features))


@pytest.mark.parametrize(
    ("name", "most_error", "count_slack"),
    [
        ("CroppedYale", 0.0013, 0),
        ("matrices/CMU_PIE.mat", 0.002, 0),
        ("ORL", 0.105, 4),
        ("matrices/ORL_32x32.mat", 0.07, 4),
        ("matrices/Yale.mat", 0.1, 5),
    ],
)
def test_whole_collections(real_data, name, most_error, count_slack):
    features, truth = described(real_data / name)
    rows, n_people = Projection().fit_transform(features), len(set(truth))
    assert clustering_error(truth, DSC(n_people).fit_predict(rows)) <= most_error
    assert abs(DSC("auto").fit(rows).n_clusters_ - n_people) <= count_slack


def test_uneven_groups(real_data):
    features, truth = described(real_data / "CroppedYale")
    rng = np.random.default_rng(0)
    people = (np.flatnonzero(truth == person) for person in np.unique(truth))
    rows = np.concatenate([rng.permutation(images)[: rng.integers(8, 65)] for images in people])
    assert clustering_error(truth[rows], fitted(features[rows], 38).labels_) <= 0.02


@pytest.mark.parametrize(("name", "n_trials"), [("ORL", 25), ("CroppedYale", 3)])
def test_uneven_groups_are_counted(real_data, name, n_trials):
    faces = Faces(*described(real_data / name))
    counts, free, told = uneven_counts(faces, n_trials).T
    assert np.mean(np.abs(counts / len(set(faces.truth)) - 1)) <= 0.15
    assert np.mean(free - told) <= 5


def test_people_with_few_images_in_harsh_light_are_not_left_as_single_items(real_data):
    faces = Faces(*described(real_data / "matrices/YaleB_32x32.mat"))
    draws = (faces.thinned(3, 14, np.random.default_rng(seed)) for seed in range(7))
    assert 25 <= np.median([draw.cluster(0, auto=True).n_clusters_ for draw in draws]) <= 50


def test_a_few_faces_do_not_pass_for_a_few_subspaces(real_data):
    faces = Faces(*described(real_data / "matrices/Yale.mat"))
    draws = (faces.thinned(2, 10, np.random.default_rng(seed)) for seed in range(20))
    assert sum(1 < draw.cluster(0, auto=True).n_clusters_ < 10 for draw in draws) <= 4


def test_counts_people_with_four_images_each(real_data):
    features = described(real_data / "ORL")[0].reshape(40, 10, -1)[:, :4].reshape(160, -1)
    assert abs(fitted(features, "auto").n_clusters_ - 40) <= 8


def test_the_least_confident_fifth_holds_twice_its_share_of_the_error(real_data):
    assert error_in_least_confident_fifth(Faces(*described(real_data / "ORL"))) >= 0.4


def test_counts_more_similar_people_than_the_first_eigenvalues_can_show():
    pipeline = make_pipeline(FaceFeatures(), Projection(500), DSC("auto"))
    assert pipeline.fit(make_faces(150, 20).images)[-1].n_clusters_ == pytest.approx(150, abs=8)
