"""DSC where the groups are uneven or their number is unknown."""

import numpy as np
import pytest
from scipy.stats import ortho_group
from sklearn.datasets import load_digits

from ipursuit import DSC, bcubed_f, clustering_error, pairwise_f
from ipursuit_datasets import make_subspaces

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def groups(sizes, seed, n_features=128, noise=0.6):
    """Compact groups round random centres, far from the origin as a network's outputs are."""
    rng = np.random.default_rng(seed)
    truth = np.repeat(np.arange(len(sizes)), sizes)
    centers = rng.standard_normal((len(sizes), n_features)) + 2
    return centers[truth] + noise * rng.standard_normal((len(truth), n_features)), truth


def long_tail(seed, **options):
    return groups(np.maximum(100 // np.arange(1, 451), 1), seed, **options)


@pytest.mark.parametrize("n_clusters", [450, "auto"])
@pytest.mark.parametrize("n_features", [128, 512])
def test_a_long_tail_ends_in_single_points(n_clusters, n_features):
    X, truth = long_tail(0, n_features=n_features)
    model = DSC(n_clusters).fit(X)
    assert model.n_clusters_ == pytest.approx(450, abs=5)
    assert min(pairwise_f(truth, model.labels_), bcubed_f(truth, model.labels_)) > 0.99
    assert model.grouping_ == "average linkage of the cosines"
    assert model.runner_up_ is None


def test_a_sample_that_shows_a_long_tail_is_not_enough(monkeypatch):
    monkeypatch.setattr("ipursuit.dsc._fitting._LEAST_SAMPLE", 400)
    X, truth = long_tail(0)
    assert bcubed_f(truth, DSC("auto").fit_predict(X)) > 0.99


@pytest.mark.slow
def test_rotating_rescaling_padding_and_shuffling_change_nothing():
    X = long_tail(0, noise=0.9)[0]
    labels = DSC("auto").fit_predict(X)
    moved = 1000 * np.pad(X, ((0, 0), (0, 384))) @ ortho_group.rvs(512, random_state=0)
    assert bcubed_f(labels, DSC("auto").fit_predict(moved[::-1])[::-1]) > 0.995


@pytest.mark.parametrize("n_clusters", [8, "auto"])
@pytest.mark.parametrize("copies", [2, 4, 15])
def test_near_copies_are_no_clusters(n_clusters, copies):
    X, truth = groups([5, 6, 8, 10, 12, 15, 20, 30], 0)
    X = X.repeat(copies, axis=0)
    X += 0.05 * np.random.default_rng(1).standard_normal(X.shape)
    assert clustering_error(truth.repeat(copies), DSC(n_clusters).fit_predict(X)) == 0


def test_two_tight_groups_are_not_taken_for_one_subspace():
    for seed in range(40):
        X, truth = groups([5, 6, 8, 10, 12, 15, 20, 30], seed)
        assert clustering_error(truth, DSC(8).fit_predict(X)) == 0


def test_tight_groups_are_not_taken_for_near_copies():
    X, truth = groups([4] * 40, 0, noise=0.05)
    assert clustering_error(truth, DSC("auto").fit_predict(X)) == 0


@pytest.mark.slow
def test_one_noisy_subspace_with_unequal_axes_is_one_cluster():
    rng, counts = np.random.default_rng(0), []
    for dim in [2, 3, 4, 5] * 5:
        basis = ortho_group.rvs(30, random_state=rng)[:dim]
        X = rng.standard_normal((200, dim)) * np.geomspace(1, 0.2, dim) @ basis
        counts.append(DSC("auto").fit(X + 0.01 * rng.standard_normal(X.shape)).n_clusters_)
    assert counts.count(1) >= 19


def test_names_a_runner_up_only_if_the_evidence_is_weak():
    assert DSC("auto").fit(make_subspaces(4, random_state=0)[0]).runner_up_ is None
    assert DSC("auto").fit(groups([20] * 5, 0)[0]).runner_up_ is None
    model = DSC("auto").fit(load_digits().data[:400])
    assert model.runner_up_ in set(model.count_scores_) - {model.n_clusters_}


def test_two_copies_in_one_group_are_weak_evidence_that_the_rest_are_strangers():
    X = groups([50], 0)[0]
    model = DSC("auto").fit(np.vstack([X, X[:2] + 0.01]))
    assert 1 in (model.n_clusters_, model.runner_up_)


@pytest.mark.parametrize("n_clusters", [5, "auto"])
def test_rows_that_are_apart_never_share_a_cluster(n_clusters):
    X, truth = groups([20] * 5, 0)
    apart = np.arange(100)
    apart[[1, 21]] = 0
    labels = DSC(n_clusters).fit(X, apart=apart).labels_
    assert len(set(labels[[0, 1, 21]])) == 3
    assert clustering_error(truth[2:], labels[2:]) < 0.02


def test_apart_needs_a_value_for_each_row():
    with pytest.raises(ValueError, match="one value for each of the 5 rows"):
        DSC(2).fit(np.eye(5), apart=[1, 2])


@pytest.mark.parametrize("n_clusters", [4, "auto"])
@pytest.mark.parametrize("n_outliers", [0, 15, 150])
@pytest.mark.slow
def test_outliers_among_subspaces(n_clusters, n_outliers):
    X, truth = make_subspaces(4, [2, 4, 6, 3], 30, [30, 60, 200, 110], noise=0.05, random_state=0)
    outliers = np.random.default_rng(1).standard_normal((n_outliers + 50, 30))
    model = DSC(n_clusters, outliers=True).fit(np.vstack([X, outliers[50:]]))
    assert np.array_equal(model.labels_ < 0, model.outlier_scores_ > 0.5)
    assert np.sum(model.labels_[400:] < 0) >= 0.9 * n_outliers
    assert clustering_error(truth, model.labels_[:400]) < 0.01
    assert np.mean(model.predict(outliers[:50]) < 0) >= 0.9


def test_strangers_among_compact_groups():
    X, truth = groups([10, 15, 20, 30, 60] + [1] * 40, 0)
    labels = DSC(5, outliers=True).fit_predict(X)
    assert np.mean(labels[truth >= 5] < 0) >= 0.95
    assert clustering_error(truth[truth < 5], labels[truth < 5]) < 0.02
    assert DSC(5).fit_predict(X).min() == 0
