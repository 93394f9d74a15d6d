"""Matrices and embeddings. scripts/accuracy/points.py measures the same over more runs."""

import numpy as np
import pytest

from ipursuit import DSC, bcubed_f, clustering_error, pairwise_f
from scripts.accuracy.points import in_bursts, load, strangers, ten_people


@pytest.fixture(scope="module")
def faces(real_data):
    return load(real_data / "LFW/embeddings.npz", "person")


@pytest.mark.parametrize("n_clusters", [2874, "auto"])
def test_thousands_of_people_most_seen_once(faces, n_clusters):
    X, person = faces
    labels = DSC(n_clusters).fit_predict(X)
    assert pairwise_f(person, labels) >= 0.95
    assert bcubed_f(person, labels) >= 0.94


def test_people_with_ten_photos_or_more(faces):
    X, person = faces
    is_frequent = np.bincount(person)[person] >= 10
    assert bcubed_f(person[is_frequent], DSC("auto").fit_predict(X[is_frequent])) >= 0.98


@pytest.mark.parametrize("n_clusters", [10, "auto"])
def test_bursts(faces, n_clusters):
    rng = np.random.default_rng(0)
    sets = (in_bursts(ten_people(faces, rng), rng) for _ in range(5))
    assert np.mean([clustering_error(t, DSC(n_clusters).fit_predict(X)) for X, t in sets]) <= 0.02


def test_strangers(faces):
    rng = np.random.default_rng(0)
    sets = (np.vstack([strangers(faces, 60, rng), ten_people(faces, rng)[0]]) for _ in range(5))
    is_aside = [DSC(10, outliers=True).fit_predict(X) < 0 for X in sets]
    assert np.mean([aside[:60].mean() for aside in is_aside]) >= 0.9
    assert np.mean([aside[60:].mean() for aside in is_aside]) <= 0.03


@pytest.mark.parametrize(
    ("name", "most_error"),
    [("points/usps.h5", 0.33), ("points/Isolet.mat", 0.35), ("matrices/COIL20.mat", 0.18)],
)
def test_digits_letters_and_objects(real_data, name, most_error):
    X, truth = load(real_data / name)
    assert clustering_error(truth, DSC(truth.max() + 1).fit_predict(X)) <= most_error


def test_faces_as_pixels_are_counted_by_person_and_not_by_light(real_data):
    X, person = load(real_data / "matrices/YaleB_32x32.mat")
    assert 36 <= DSC("auto", random_state=0).fit(X).n_clusters_ <= 40
    draws = (np.random.default_rng(seed).choice(38, 10, replace=False) for seed in range(5))
    counts = [DSC("auto", random_state=0).fit(X[np.isin(person, d)]).n_clusters_ for d in draws]
    assert np.mean(np.abs(np.subtract(counts, 10))) <= 1.5
