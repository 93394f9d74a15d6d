import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import laplacian

from ipursuit import clustering_error
from ipursuit.graph._spectral import (
    Spectrum,
    fiedler_vector,
    graph_confidence,
    normalized_cut,
    spectral_clustering,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def planted(sizes, between, rng):
    truth = np.repeat(np.arange(len(sizes)), sizes)
    chance = np.where(truth[:, None] == truth, 0.5, between)
    edges = np.triu(rng.random(chance.shape) < chance, 1).astype(float)
    return edges + edges.T, truth


@pytest.mark.parametrize("size", [30, 200], ids=["dense solver", "lanczos"])
@pytest.mark.parametrize("between", [0, 0.01])
def test_eigenpairs_are_those_of_the_laplacian(size, between, rng):
    graph = planted([size] * 3, between, rng)[0]
    spectrum = Spectrum.of(sparse.csr_array(graph), 6, rng)
    matrix = laplacian(graph, normed=True)
    assert spectrum.values == pytest.approx(np.linalg.eigvalsh(matrix)[:6], abs=1e-4)
    assert matrix @ spectrum.vectors == pytest.approx(spectrum.vectors * spectrum.values, abs=1e-3)


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("between", [0, 0.01])
@pytest.mark.parametrize("n_clusters", [4, None])
def test_finds_planted_groups(wrap, between, n_clusters, rng):
    graph, truth = planted([25, 40, 60, 100], between, rng)
    assert clustering_error(truth, spectral_clustering(wrap(graph), n_clusters, rng)) == 0


def test_more_pieces_than_clusters_stay_whole(rng):
    graph, truth = planted([20] * 7, 0, rng)
    labels = spectral_clustering(graph, 3, rng)
    assert set(labels) == {0, 1, 2}
    assert all(len(set(labels[truth == piece])) == 1 for piece in range(7))


def test_points_without_edges_claim_no_cluster(rng):
    graph, truth = planted([30, 30], 0.01, rng)
    labels = spectral_clustering(np.pad(graph, (0, 3)), 2, rng)
    assert clustering_error(truth, labels[:60]) == 0


def test_a_graph_without_edges_still_gets_labels(rng):
    assert set(spectral_clustering(np.zeros((5, 5)), 2, rng)) == {0, 1}


def test_measures_on_a_path(rng):
    path = sparse.csr_array(sparse.diags_array([[1.0, 2, 3]] * 2, offsets=[1, -1]))
    labels = np.array([0, 0, 1, 1])
    assert graph_confidence(path, labels) == pytest.approx([1, 1 / 3, 3 / 5, 1])
    assert normalized_cut(path, labels) == pytest.approx((2 / 4 + 2 / 8) / 2)
    assert np.argsort(fiedler_vector(path, rng)).tolist() in ([0, 1, 2, 3], [3, 2, 1, 0])


@pytest.mark.parametrize("seed", range(3))
def test_lanczos_finds_every_copy_of_a_repeated_eigenvalue(seed):
    rng = np.random.default_rng(seed)
    # Twenty equal groups, equally and faintly linked, share one eigenvalue nineteen times.
    graph = np.kron(np.eye(20), planted([30], 0, rng)[0]) + 1e-4
    spectrum = Spectrum.of(sparse.csr_array(graph), 20, rng)
    exact = np.linalg.eigvalsh(laplacian(graph, normed=True))[:20]
    assert spectrum.values == pytest.approx(exact, abs=1e-4)
    assert clustering_error(np.arange(600) // 30, spectrum.cut(20)) == 0
