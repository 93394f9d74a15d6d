"""Faces from pixels to labels. scripts/accuracy/faces.py measures the same over many more runs."""

from functools import cache

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

from ipursuit import DSC, clustering_error
from ipursuit.preprocessing import FaceFeatures, Projection
from ipursuit_datasets import load_images, make_faces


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
        ("matrices/Yale.mat", 0.1, 4),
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


def test_counts_people_with_four_images_each(real_data):
    features = described(real_data / "ORL")[0].reshape(40, 10, -1)[:, :4].reshape(160, -1)
    assert abs(fitted(features, "auto").n_clusters_ - 40) <= 8


def test_the_least_confident_fifth_holds_twice_its_share_of_the_error(real_data):
    features, truth = described(real_data / "ORL")
    model = fitted(features, 40)
    # Which half of an evenly split person is "misplaced" is a tie, so compare each face's company.
    together, alike = model.labels_[:, None] == model.labels_, truth[:, None] == truth
    error = 1 - (together & alike).sum(axis=1) / (together | alike).sum(axis=1)
    assert error[np.argsort(model.confidence_)[:80]].sum() >= 0.4 * error.sum()


def test_counts_more_similar_people_than_the_first_eigenvalues_can_show():
    pipeline = make_pipeline(FaceFeatures(), Projection(500), DSC("auto"))
    assert pipeline.fit(make_faces(150, 20).images)[-1].n_clusters_ == pytest.approx(150, abs=8)
