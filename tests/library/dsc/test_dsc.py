"""What DSC promises beyond tests/library/test_estimators.py."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from sklearn.datasets import load_digits, make_blobs

from ipursuit import DSC, clustering_error
from ipursuit.dsc import _choice, _direction_graph
from ipursuit_datasets import make_subspaces

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
each_penalty = pytest.mark.parametrize("penalty", ["ridge", "sparse"])


def embeddings(n_groups, seed=0):
    """Uneven groups around random centres, with noise that is not white."""
    rng = np.random.default_rng(seed)
    truth = np.repeat(np.arange(n_groups), rng.integers(8, 80, n_groups))
    centers, noise = rng.standard_normal((n_groups, 128)), rng.standard_normal((len(truth), 128))
    return (centers[truth] + 1.2 * noise) * np.arange(1, 129) ** -0.4, truth


@pytest.mark.parametrize(("n_features", "published"), [(50, 0.27), (30, 0.73), (20, 2.83)])
def test_the_papers_twenty_subspaces(n_features, published):
    X, truth = make_subspaces(20, 6, n_features, 60, intersection_dim=4, random_state=0)
    assert 100 * clustering_error(truth, DSC(20).fit_predict(X)) <= published


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((3, [2, 4, 9], 20, 100), {}),
        ((3, [1, 2, 3], 10, 50), {}),
        ((3, 2, 8, 30), {}),
        ((3, 2, 3, 100), {}),
        ((1, 5, 30, 100), {"noise": 0.1}),
        ((3, 5, 100, 200), {"noise": 1.0}),
        ((5, 5, 200, 15), {"noise": 0.3}),
        ((5, 4, 30, [20, 40, 80, 200, 500]), {"noise": 0.2}),
        ((5, 8, 50, 100), {"intersection_dim": 5, "spread": 0.3}),
        ((6, 15, 100, 83), {"intersection_dim": 10, "noise": 0.2}),
    ],
    ids=str,
)
def test_counts_and_clusters_subspaces(shape, options):
    X, truth = make_subspaces(*shape, **options, random_state=1)
    model = DSC("auto").fit(X)
    assert model.n_clusters_ == shape[0] == max(model.count_scores_, key=model.count_scores_.get)
    assert len(model.count_scores_) > 2
    assert clustering_error(truth, model.labels_) < 0.005


@pytest.mark.parametrize("n_clusters", [15, "auto"])
def test_embeddings(n_clusters):
    sets = (embeddings(15, seed) for seed in range(5))
    assert np.median([clustering_error(t, DSC(n_clusters).fit_predict(X)) for X, t in sets]) < 0.01


@pytest.mark.parametrize("n_groups", [2, 10])
def test_a_few_points_in_many_dimensions_are_no_cluster(n_groups):
    rng = np.random.default_rng(0)
    X = np.tile(rng.standard_normal((n_groups, 512)), (300 // n_groups, 1))
    assert DSC("auto").fit(X + rng.standard_normal(X.shape)).n_clusters_ == n_groups


def test_blobs_far_from_the_origin_and_handwritten_digits():
    X, truth = make_blobs(300, 10, centers=4, center_box=(30, 50), random_state=0)
    assert clustering_error(truth, DSC("auto").fit_predict(X)) == 0
    X, truth = load_digits(return_X_y=True)
    assert clustering_error(truth, DSC(10).fit_predict(X)) < 0.2


@each_penalty
def test_more_pieces_than_clusters_are_joined_by_subspace(penalty):
    X, truth = make_subspaces(3, 3, 30, 8, random_state=0)
    bursts = np.repeat(X, 12, axis=0)
    bursts += 1e-3 * np.random.default_rng(0).standard_normal(bursts.shape)
    assert clustering_error(truth.repeat(12), DSC(3, penalty=penalty).fit_predict(bursts)) == 0


def test_copies_of_all_rows_change_nothing():
    X = embeddings(6)[0]
    once, tenfold = DSC(6).fit(X), DSC(6).fit(np.tile(X, (10, 1)))
    assert np.array_equal(tenfold.labels_, np.tile(once.labels_, 10))
    assert np.array_equal(tenfold.confidence_, np.tile(once.confidence_, 10))


@each_penalty
@pytest.mark.parametrize("sample_size", [None, 100])
def test_the_graph_is_that_of_the_neighbors(penalty, sample_size):
    X, truth = make_subspaces(3, 3, 20, 80, noise=0.05, random_state=0)
    X[5] = 0
    model = DSC(3, penalty=penalty, n_neighbors=5, sample_size=sample_size).fit(X)
    rows = np.delete(np.arange(len(X)), 5)
    linked = np.zeros((len(X), len(X)), dtype=bool)
    linked[rows[:, None], model.neighbors_[rows]] = True
    weights = model.affinity_matrix_.toarray()
    assert np.array_equal(weights, weights.T)
    assert np.array_equal(weights > 0, linked | linked.T)
    assert model.neighbors_[5].tolist() == [-1] * 5
    assert np.mean(truth[model.neighbors_[rows]] == truth[rows, None]) > 0.99
    assert clustering_error(truth[rows], model.labels_[rows]) == 0


def test_the_sparse_penalty_has_the_published_edge_weights():
    X = make_subspaces(2, 3, 10, 20, random_state=0)[0]
    model = DSC(2, penalty="sparse").fit(X)
    edges = np.zeros((40, 40))
    for row, neighbors in enumerate(model.neighbors_):
        edges[row, neighbors] = np.exp(-2 * np.arccos(np.abs(X[neighbors] @ X[row])))
    assert model.affinity_matrix_.toarray() == pytest.approx(edges + edges.T)


def test_a_sample_does_not_depend_on_the_order():
    X, truth = embeddings(6)
    order = np.random.default_rng(0).permutation(len(X))
    labels = DSC(6, sample_size=150).fit_predict(X)
    assert clustering_error(truth, labels) < 0.1
    assert np.array_equal(DSC(6, sample_size=150).fit_predict(X[order]), labels[order])


def test_predicts_by_neighbors_where_no_subspaces_fit():
    X, truth = load_digits(n_class=3, return_X_y=True)
    model = DSC(3).fit(X[::2])
    assert np.array_equal(model.predict(X[::2]), model.labels_)
    assert clustering_error(truth, model.predict(X)) < 0.1


@pytest.mark.parametrize("make", [lambda: embeddings(4), lambda: make_subspaces(4, random_state=0)])
def test_outliers_get_the_least_confidence(make):
    X = make()[0]
    outliers = np.random.default_rng(1).standard_normal((5, X.shape[1]))
    confidence = DSC(4).fit(np.vstack([outliers, X])).confidence_
    assert 0 <= confidence.min() <= confidence.max() <= 1
    assert np.median(confidence[:5]) < np.quantile(confidence[5:], 0.05)


def test_very_many_clusters_need_no_eigenvectors(monkeypatch):
    monkeypatch.setattr(_direction_graph, "MOST_SPECTRAL_CLUSTERS", 10)
    monkeypatch.setattr(_direction_graph.Spectrum, "of", None)
    X, truth = make_subspaces(15, 3, 60, 30, noise=0.3, random_state=0)
    assert clustering_error(truth, DSC(15, penalty="sparse").fit_predict(X)) < 0.01


def test_counting_looks_past_the_first_eigenvalues(monkeypatch):
    X = make_subspaces(30, 3, 100, 15, noise=0.1, random_state=0)[0]
    monkeypatch.setattr(_choice, "_FIRST_EIGENVALUES", 10)
    assert DSC("auto").fit(X).n_clusters_ == 30


@each_penalty
@pytest.mark.parametrize(
    "params",
    [
        {"n_neighbors": 1},
        {"n_neighbors": 1000},
        {"sample_size": 3},
        {"regularization": 1e-12},
        {"regularization": 1e12},
        {"random_state": None},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_parameters_work_at_their_limits(penalty, params):
    X = make_subspaces(3, 3, 15, 12, noise=0.01, random_state=0)[0]
    assert set(DSC(3, penalty=penalty, **params).fit_predict(X)) == {0, 1, 2}
    assert DSC("auto", penalty=penalty, **params).fit_predict(X).min() == 0


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("n_points", [1, 2, 3, 4, 5, 7, 13])
@pytest.mark.parametrize("n_features", [1, 2, 20])
def test_every_count_on_a_few_points(n_points, n_features):
    rng = np.random.default_rng(0)
    for X in (rng.standard_normal((n_points, n_features)), np.eye(n_points, n_features)):
        for n_clusters in ("auto", *range(1, n_points + 1)):
            model = DSC(n_clusters).fit(X)
            assert set(model.labels_) - {-1} == set(range(model.n_clusters_))
            assert np.isfinite(model.confidence_).all()
            assert n_clusters in ("auto", model.n_clusters_) or n_features < 20


@pytest.mark.parametrize(
    "params",
    [
        {"penalty": "lasso"},
        {"affine": "yes"},
        {"n_neighbors": 0},
        {"sample_size": 2},
        {"regularization": 0},
        {"regularization": np.nan},
    ],
    ids=str,
)
def test_refuses_a_bad_parameter_by_name(params):
    with pytest.raises(ValueError, match=next(iter(params))):
        DSC(3, **params).fit(np.eye(5))


def test_refuses_a_graph_too_large_for_the_memory(monkeypatch):
    monkeypatch.setattr("ipursuit.core._memory.available_memory", lambda: 10**8)
    with pytest.raises(MemoryError, match="IPursuit needs no graph"):
        DSC(2).fit(np.ones((100_000, 2)))


def test_a_graph_too_large_for_lanczos_is_cut_through_small_groups(monkeypatch):
    monkeypatch.setattr("ipursuit.dsc._direction_graph._MOST_LANCZOS_WORK", 0)
    X, truth = make_subspaces(12, 4, 30, 40, noise=0.3, random_state=0)
    model = DSC(12, penalty="sparse").fit(X)
    assert connected_components(model.affinity_matrix_)[0] < 12
    assert clustering_error(truth, model.labels_) < 0.01
