"""The baselines as estimators."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import check_estimator

from ipursuit import clustering_error
from ipursuit.baselines import LRR, SCC, SSC, SSCOMP, TSC, EnSC, KFlats, PlainIPursuit, presets
from ipursuit.motion import normalize_tracks
from ipursuit.preprocessing import FaceFeatures
from ipursuit_datasets import load_images, load_sequences, make_subspaces

GRAPH_METHODS = [SSC, SSCOMP, LRR, TSC, EnSC]
each_method = pytest.mark.parametrize("name", presets.METHODS)


@pytest.fixture(scope="module")
def data():
    return make_subspaces(3, 4, 20, 40, noise=0.02, random_state=0)


def estimator(name, n_clusters=3):
    model = presets.for_points(name, n_clusters, 0, subspace_dim=4)
    return model.set_params(n_neighbors=8) if name == "tsc" else model


@each_method
@pytest.mark.filterwarnings("ignore")
def test_follows_the_conventions_of_scikit_learn(name):
    blobs = {"check_clustering": "In the plane, any two points explain a third exactly."}
    excused = blobs if name == "ssc-omp" else None
    quick = {"scc": {"n_tuples": 10}, "k-flats": {"n_init": 3}, "ssc": {"tol": 1e-2}}.get(name, {})
    check_estimator(presets.METHODS[name](**quick), expected_failed_checks=excused)


@each_method
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_clusters_independent_subspaces(name, dtype, data):
    X = data[0].astype(dtype)
    X.setflags(write=False)
    model = estimator(name).fit(X)
    assert clustering_error(data[1], model.labels_) == 0
    assert model.n_clusters_ == 3
    assert 0.8 < model.confidence_.mean() <= 1


def test_lrr_parts_twenty_subspaces_whose_eigenvalues_lie_close_together():
    X, truth = make_subspaces(20, 3, 100, 35, noise=0.02, random_state=3)
    assert clustering_error(truth, LRR(20).fit_predict(X)) == 0


@each_method
def test_order_changes_no_label_even_on_hard_data(name):
    X, _ = make_subspaces(3, 4, 8, 30, intersection_dim=2, noise=0.4, random_state=0)
    order = np.random.default_rng(0).permutation(len(X))
    assert_array_equal(estimator(name).fit_predict(X[order]), estimator(name).fit_predict(X)[order])


@each_method
def test_rotation_and_the_rows_lengths_change_no_cluster(name, data):
    rng = np.random.default_rng(0)
    X = data[0] @ np.linalg.qr(rng.standard_normal((20, 20)))[0]
    X *= 10.0 ** rng.uniform(-100, 100, (len(X), 1))
    assert clustering_error(data[1], estimator(name).fit_predict(X)) == 0


@each_method
def test_leaves_out_a_zero_row(name, data):
    labels = estimator(name).fit_predict(np.insert(data[0], 7, 0, axis=0))
    assert labels[7] == -1
    assert clustering_error(data[1], np.delete(labels, 7)) == 0


@pytest.mark.parametrize(
    "model",
    [method() for method in presets.METHODS.values()]
    + [method(affine=True) for method in (SSC, LRR, TSC, KFlats, SCC, EnSC, PlainIPursuit)]
    + [SSC(outliers=True), SSC(outliers=True, affine=True), SSCOMP(normalize=False)],
    ids=repr,
)
@pytest.mark.filterwarnings("error")
def test_degenerate_data(model):
    assert sorted(model.set_params(n_clusters=2).fit_predict(np.eye(2, 9))) == [0, 1]
    assert not model.set_params(n_clusters=1).fit_predict(np.eye(5)).any()
    assert not model.fit_predict(np.ones((1, 3))).any()
    with pytest.warns(ConvergenceWarning, match="only 1 distinct"):
        assert not model.set_params(n_clusters=2).fit_predict(np.ones((6, 3))).any()


@pytest.mark.parametrize("name", ["ssc", "ssc-omp", "lrr", "tsc", "ensc"])
def test_graph_methods_count_the_subspaces(name, data):
    assert clustering_error(data[1], estimator(name, "auto").fit_predict(data[0])) == 0


@pytest.mark.parametrize("method", [SSC, LRR, KFlats, EnSC])
def test_running_out_of_iterations_warns(method):
    X, _ = make_subspaces(noise=0.5, random_state=0)
    with pytest.warns(ConvergenceWarning, match="after 1 iterations"):
        method(max_iter=1).fit(X)


@pytest.mark.parametrize("method", GRAPH_METHODS)
def test_too_many_points_are_refused_with_a_method_that_fits(method):
    with pytest.raises((MemoryError, ValueError), match="IPursuit"):
        method().fit(np.ones((2_000_000, 2), np.float32))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (SSC(alpha=0), "alpha"),
        (SSC(keep=1.5), "keep"),
        (SSC(tol=-1), "tol"),
        (SSCOMP(n_neighbors=0), "n_neighbors"),
        (LRR(affine="yes"), "affine"),
        (TSC(n_dropped=20), "n_dropped"),
        (KFlats(subspace_dim=20), "less than n_features=20"),
        (KFlats("auto"), "cannot find the number"),
        (SCC("auto"), "cannot find the number"),
        (SCC(n_tuples=0), "n_tuples"),
        (EnSC(alpha=1), "alpha"),
        (EnSC(l1_ratio=1), "l1_ratio"),
        (PlainIPursuit("auto"), "cannot find the number"),
        (PlainIPursuit(trim=0.6), "trim"),
        (PlainIPursuit(shares=(0, 1)), "shares"),
    ],
    ids=repr,
)
def test_refuses_bad_parameters(model, message, data):
    with pytest.raises(ValueError, match=message):
        model.fit(data[0])


@pytest.mark.parametrize("name", ["ssc", "lrr", "k-flats", "scc", "ipursuit-plain"])
def test_motion_settings_segment_a_real_sequence(name, real_data):
    (sequence,) = load_sequences(real_data / "Hopkins155" / "cars1")
    rows = normalize_tracks(sequence.tracks).reshape(len(sequence.tracks), -1)
    assert (
        clustering_error(sequence.labels, presets.for_motion(name, 2, 0).fit_predict(rows)) < 0.02
    )


@pytest.mark.parametrize("name", ["lrr", "tsc", "k-flats"])
def test_settings_for_robust_features_cluster_few_images_a_person(name, real_data):
    faces = load_images(real_data / "matrices" / "ORL_32x32.mat")
    chosen = np.isin(faces.labels, np.unique(faces.labels)[:5])
    rows = FaceFeatures().fit_transform(faces.images[chosen])
    labels = presets.for_faces(name, 5, 0, pixels=False).fit_predict(rows)
    assert clustering_error(faces.labels[chosen], labels) < 0.2


def test_motion_settings_of_ssc_omp_ignore_units_and_origin(data):
    model, rows = presets.for_motion("ssc-omp", 3, 0), data[0]
    moved = 320 * rows + np.tile([100, -40], 10)
    assert clustering_error(model.fit_predict(rows), model.fit_predict(moved)) == 0
