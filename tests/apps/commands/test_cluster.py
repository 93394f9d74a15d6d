import numpy as np
import pytest
from scipy.io import savemat

from ipursuit import DSC, IPursuit, baselines, clustering_error
from ipursuit.core import _memory
from ipursuit_apps.methods._found import Found
from ipursuit_apps.methods._rows import cluster_rows
from ipursuit_apps.runs import _cluster as points


@pytest.mark.parametrize(
    ("method", "estimator"),
    {
        "ipursuit": IPursuit,
        "dsc": DSC,
        "dsc-sparse": DSC,
        "ssc": baselines.SSC,
        "ssc-omp": baselines.SSCOMP,
        "lrr": baselines.LRR,
        "tsc": baselines.TSC,
        "k-flats": baselines.KFlats,
        "scc": baselines.SCC,
    }.items(),
)
def test_the_options_reach_the_estimator(ipursuit, table, monkeypatch, method, estimator):
    seen = {}

    def record(self, X):
        seen.update(self.get_params(), shape=X.shape)
        raise KeyboardInterrupt

    monkeypatch.setattr(estimator, "fit", record)
    options = ["--method", method, "--clusters", 4, "--seed", 7, "--subspace-dim", 3]
    ipursuit("cluster", table, *options, status=130)
    assert (seen["shape"], seen["n_clusters"], seen["random_state"]) == ((90, 8), 4, 7)
    assert seen.get("subspace_dim", 3) == 3
    assert (seen.get("penalty") == "sparse") == (method == "dsc-sparse")


def test_the_diagnosis_is_printed(ipursuit, table):
    done = ipursuit("cluster", table, "--labels", "kind")
    assert done.summary["error_percent"] == 0
    assert "clusters found" not in (done.folder / "index.html").read_text()
    assert [row["item"] for row in done.rows()] == [str(number) for number in range(90)]
    printed = [line.split()[:5] for line in done.out.splitlines()]
    assert ["Cluster", "Points", "Dimension", "Residual", "Innovation"] in printed
    assert all([str(cluster), "30", "2", "0.000", "2"] in printed for cluster in range(3))


def test_flats_that_miss_the_origin(ipursuit, planes):
    X, truth = planes
    shifts = np.random.default_rng(1).normal(size=(3, 8)).repeat(30, axis=0)
    np.savez("flats.npz", X=X + shifts, labels=truth)
    done = ipursuit("cluster", "flats.npz", "--affine")
    assert done.summary["error_percent"] == 0
    assert ["0", "30", "2", "0.000"] in [line.split()[:4] for line in done.out.splitlines()]
    refused = ipursuit("cluster", "flats.npz", "--affine", "--method", "ssc-omp", status=2)
    assert "--affine" in refused.err


def test_a_row_of_zeros_is_left_out(ipursuit, planes):
    X = planes[0]
    X[4] = 0
    np.save("points.npy", X)
    done = ipursuit("cluster", "points.npy")
    assert "auto" in done.out
    assert done.summary["n_clusters"] == 3
    assert list(done.rows()[4].values()) == ["4", "-1", "0.0000", "zero in every column"]
    assert done.summary["skipped"] == [{"item": "4", "reason": "zero in every column"}]


@pytest.fixture
def past_memory(planes, monkeypatch):
    """A file of 69 MB, on a machine that claims to have 60 MB free."""
    X = np.repeat(planes[0], 1200, axis=0) @ np.random.default_rng(0).normal(size=(8, 80))
    np.save("big.npy", X)
    monkeypatch.setattr(_memory, "available_memory", lambda: 60_000_000)
    return "big.npy"


def test_a_file_past_memory_is_refused_with_a_method_that_would_fit(ipursuit, past_memory):
    refused = ipursuit("cluster", past_memory, status=2)
    assert "big.npy" in refused.err
    assert "--method ipursuit" in refused.err


def test_ipursuit_gets_the_file_as_a_memory_map(ipursuit, past_memory, monkeypatch):
    def mapped_only(X, *others):
        assert isinstance(X, np.memmap)
        return cluster_rows(X, *others)

    monkeypatch.setattr(points, "cluster_rows", mapped_only)
    done = ipursuit("cluster", past_memory, "--method", "ipursuit", "--clusters", 3)
    found = [row["cluster"] for row in done.rows()]
    assert clustering_error(np.arange(108_000) // 36_000, found) == 0


def test_labels_that_all_differ_set_no_count(ipursuit, planes):
    np.savez("named.npz", X=planes[0], labels=np.arange(90))
    assert "90 different true labels" in ipursuit("cluster", "named.npz", status=2).err
    assert ipursuit("cluster", "named.npz", "--clusters", 3).summary["n_clusters"] == 3


def test_a_weak_count_and_the_chosen_grouping_are_told(ipursuit, table, monkeypatch):
    labels = np.r_[np.arange(88) // 30, 3, 4]
    found = Found(labels, np.ones(90), {5: 2.0, 3: 1.9}, grouping="k-means", runner_up=3)
    monkeypatch.setattr(points, "cluster_rows", lambda *_: found)
    done = ipursuit("cluster", table, "--labels", "kind", "--clusters", "auto")
    page = (done.folder / "index.html").read_text()
    for said in ("The evidence for it is weak. The runner-up is 3", "Grouped by k-means."):
        assert said in done.out
        assert said in page
    assert "5 clusters (2 with a single point)" in done.out
    assert "clusters found" in page
    assert done.summary["grouping"] == "k-means"
    # All 1,248 pairs within clusters are right, of the 1,305 within groups.
    assert done.summary["pairwise_f"] == pytest.approx(2 * 1248 / (1248 + 1305))
    recall = (60 + 28 * 28 / 30 + 2 / 30) / 90
    assert done.summary["bcubed_f"] == pytest.approx(2 * recall / (1 + recall))
    assert "Pairwise F: 0.978. BCubed F: 0.978." in done.out
    assert "<dd>0.978</dd>" in page


def test_a_cubes_unlabelled_pixels_are_clustered_but_neither_scored_nor_counted(ipursuit, planes):
    truth = np.repeat([1, 2, 3], 30)
    truth[::9] = 0
    savemat("cube.mat", {"cube": planes[0].reshape(10, 9, 8)})
    savemat("map.mat", {"gt": truth.reshape(10, 9)})
    done = ipursuit("cluster", "cube.mat", "--labels", "map.mat")
    assert done.err.startswith("Read 90 ")
    assert "90 pixels in 3 clusters" in done.out
    assert "not scored: 10 pixels without a true label" in done.out
    assert "0.00% (0 of 80 misplaced)" in done.out
    assert (done.summary["pairwise_f"], done.summary["bcubed_f"]) == (1, 1)
    assert [row["truth"] for row in done.rows()] == [str(label or "") for label in truth]
    assert clustering_error(planes[1], [row["cluster"] for row in done.rows()]) == 0
    assert {"map.png", "truth_map.png"} < {path.name for path in done.folder.iterdir()}


def test_key_chooses_among_arrays_and_a_true_label_of_minus_one_is_a_number(ipursuit, planes):
    X, truth = planes[0], np.repeat([-1, 0, 1], 30)
    np.savez("two.npz", first=X[::-1] ** 2, second=X, labels=truth)
    assert "--key" in ipursuit("cluster", "two.npz", status=2).err
    done = ipursuit("cluster", "two.npz", "--key", "second")
    assert "'second'" in done.err.splitlines()[0]
    assert done.summary["error_percent"] == 0
    assert [row["truth"] for row in done.rows()] == list(map(str, truth))
