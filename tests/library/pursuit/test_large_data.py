"""IPursuit on more points than it pursues in: arrays, memory maps and Dask arrays."""

import tracemalloc

import dask.array as da
import numpy as np
import pytest

from ipursuit import IPursuit, clustering_error
from ipursuit.core._reader import RowReader
from ipursuit.core._sampling import Sampler
from ipursuit.subspaces import captured_energy
from ipursuit_datasets import make_subspaces


@pytest.fixture(scope="module")
def noisy():
    """Hard enough that any change in the sample would change some label."""
    X, truth, bases = make_subspaces(
        3, 4, 12, 4000, intersection_dim=2, noise=0.3, return_bases=True, random_state=0
    )
    model = IPursuit(3).fit(X)
    floor = clustering_error(truth, captured_energy(X, bases).argmax(axis=1))
    assert 0 < clustering_error(truth, model.labels_) < 1.1 * floor
    return X, model


def test_the_sample_does_not_depend_on_order_or_units(noisy):
    X, model = noisy
    order = np.random.default_rng(0).permutation(len(X))
    assert np.array_equal(IPursuit(3).fit_predict(X[order]), model.labels_[order])
    samples = (Sampler.of(RowReader(x), np.random.default_rng(0)).draw(600) for x in (X, X / 255))
    np.testing.assert_allclose(next(samples), 255 * next(samples))
    # Other units round otherwise, which can move a point that lies between two subspaces.
    assert clustering_error(model.labels_, IPursuit(3).fit_predict(X / 255)) < 0.002


def test_a_dask_array_gives_the_same_results_as_dask_arrays(noisy):
    X, model = noisy
    lazy = da.from_array(X, chunks=(2500, 5))
    fitted = IPursuit(3).fit(lazy)
    pairs = [
        (fitted.labels_, model.labels_),
        (fitted.confidence_, model.confidence_),
        (model.predict(lazy), model.labels_),
        (model.transform(lazy), model.transform(X)),
        (IPursuit(3).fit_predict(lazy[:200]), IPursuit(3).fit_predict(X[:200])),
    ]
    for found, expected in pairs:
        assert isinstance(found, da.Array)
        np.testing.assert_allclose(found.compute(), expected, atol=1e-9)


def test_the_results_on_a_dask_array_do_not_read_it_again(noisy):
    reads = []
    lazy = da.from_array(noisy[0], chunks=(2500, -1)).map_blocks(lambda x: reads.append(1) or x)
    model = IPursuit(3, outliers=True).fit(lazy)
    reads.clear()
    for result in model.labels_, model.confidence_, model.outlier_scores_:
        assert len(result.compute()) == len(lazy)
    assert not reads


def test_a_sample_too_wide_for_the_memory_is_refused():
    with pytest.raises(MemoryError, match="sample of 100,000 × 1,000,000 values"):
        IPursuit().fit(np.broadcast_to(1.0, (100_000, 1_000_000)))


def test_a_dask_array_may_have_empty_chunks_of_unknown_size(noisy):
    X, model = noisy
    padded = da.from_array(np.vstack([np.zeros((3000, 12)), X]), chunks=(2500, -1))
    labels = IPursuit(3).fit_predict(padded[padded[:, 0] != 0])
    assert np.array_equal(labels.compute(), model.labels_)


@pytest.mark.parametrize("dtype", [np.float32, np.int16])
def test_a_memory_map_is_not_loaded(tmp_path, dtype):
    X, truth = make_subspaces(3, 5, 100, 50_000, random_state=0)
    np.save(tmp_path / "points.npy", (30_000 * X).astype(dtype))
    mapped = np.load(tmp_path / "points.npy", mmap_mode="r")
    tracemalloc.start()
    labels = IPursuit(3, max_corrections=0).fit(mapped).predict(mapped)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert clustering_error(truth, labels) == 0
    assert peak < mapped.nbytes / 2


@pytest.mark.parametrize("n_clusters", [4, "auto"])
@pytest.mark.slow
def test_finds_a_subspace_that_the_sample_misses(n_clusters):
    X, truth = make_subspaces(4, 10, 50, [33_300] * 3 + [100], noise=0.1, random_state=0)
    assert clustering_error(truth, IPursuit(n_clusters).fit_predict(X)) == 0


def test_scattered_outliers_are_no_missed_subspace():
    X, truth = make_subspaces(3, 4, 30, 5000, noise=0.05, random_state=0)
    X = np.vstack([X, np.random.default_rng(0).standard_normal((300, 30)) / 5])
    assert clustering_error(truth, IPursuit(3).fit_predict(X)[:-300]) == 0


def test_mostly_zero_rows_do_not_crowd_the_sample():
    X, truth = make_subspaces(random_state=0)
    labels = IPursuit(3).fit_predict(np.vstack([X, np.zeros((100_000, 30))]))
    assert clustering_error(truth, labels[:300]) == 0
    assert (labels[300:] == -1).all()


@pytest.mark.parametrize("wrap", [np.asarray, lambda X: da.from_array(X, chunks=(5000, -1))])
def test_a_late_faulty_row_is_named(noisy, wrap):
    X, model = noisy[0].copy(), noisy[1]
    X[11_500, 3] = np.nan
    for call in (IPursuit(3).fit_predict, model.predict, model.transform):
        with pytest.raises(ValueError, match="Row 11500 of X contains NaN"):
            np.asarray(call(wrap(X)))


def test_a_cluster_that_the_sample_lacks_costs_no_further_pass(monkeypatch):
    X, truth = make_subspaces(3, 3, 12, [100_000, 100_000, 100], noise=0.02, random_state=0)
    passes, assign = [], RowReader.map
    monkeypatch.setattr("ipursuit.pursuit._large_data._SCOUTED_VALUES", X.size // 4)
    monkeypatch.setattr(RowReader, "map", lambda *a, **k: passes.append(1) or assign(*a, **k))
    assert clustering_error(truth, IPursuit(3).fit_predict(X)) < 10 / len(X)
    assert len(passes) == 2
