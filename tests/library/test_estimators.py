"""What IPursuit and DSC both promise."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.stats import ortho_group
from sklearn.base import clone
from sklearn.decomposition import TruncatedSVD
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from ipursuit import DSC, IPursuit, clustering_error
from ipursuit_datasets import make_subspaces

ESTIMATORS = [IPursuit(), DSC(), DSC(penalty="sparse")]
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)


def fitted(estimator, X, **params):
    return clone(estimator).set_params(**params).fit(X)


def separated(seed=0):
    return make_subspaces(3, 3, 15, 30, noise=0.01, random_state=seed)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks(ESTIMATORS)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@each_estimator
@given(seed=st.integers(0, 10_000))
@pytest.mark.slow
def test_order_rotation_and_scaling_of_rows_leave_the_partition(estimator, seed):
    X, truth = separated(seed)
    rng = np.random.default_rng(seed)
    order, lengths = rng.permutation(len(X)), 10 ** rng.uniform(-3, 3, (len(X), 1))
    changed = (lengths * X @ ortho_group.rvs(X.shape[1], random_state=rng))[order]
    assert clustering_error(truth[order], fitted(estimator, changed).labels_) == 0


@each_estimator
def test_even_the_mistakes_do_not_depend_on_the_order(estimator):
    X, truth = make_subspaces(3, 5, 12, 40, intersection_dim=4, noise=0.4, random_state=0)
    order = np.random.default_rng(0).permutation(len(X))
    labels = fitted(estimator, X).labels_
    assert clustering_error(truth, labels) > 0
    assert np.array_equal(fitted(estimator, X[order]).labels_, labels[order])


@each_estimator
def test_units_and_types_leave_the_partition(estimator):
    rng = np.random.default_rng(0)
    X = np.vstack([rng.random((40, 3)) @ rng.random((3, 30)) ** 3 for _ in range(3)])
    X = (255 * X / X.max()).round()
    labels = fitted(estimator, X).labels_
    for same in (X / 255, X.astype(np.uint8), X * 1e200, X * 1e-200):
        assert clustering_error(labels, fitted(estimator, same).labels_) == 0


@each_estimator
@pytest.mark.parametrize("wrap", [pd.DataFrame, sparse.csr_array, np.ndarray.tolist, np.float32])
def test_takes_any_container(estimator, wrap):
    X, truth = separated()
    model = fitted(estimator, wrap(X))
    assert clustering_error(truth, model.labels_) == 0
    assert np.array_equal(model.predict(wrap(X)), model.labels_)


@each_estimator
def test_leaves_its_input_untouched(estimator):
    X = 3 * separated()[0]
    original = X.copy()
    fitted(estimator, X).predict(X)
    assert np.array_equal(X, original)
    X.flags.writeable = False
    assert fitted(estimator, X, affine=True).n_clusters_ == 3


@each_estimator
def test_predicts_new_points_after_a_pipeline_and_a_pickle(estimator):
    X, truth = make_subspaces(3, 3, 40, 60, noise=0.05, random_state=0)
    pipeline = make_pipeline(TruncatedSVD(20, random_state=0), clone(estimator)).fit(X[:120])
    predicted = pickle.loads(pickle.dumps(pipeline)).predict(X[120:])
    assert clustering_error(truth, np.r_[pipeline[-1].labels_, predicted]) == 0


@each_estimator
def test_affine_tells_parallel_flats_apart(estimator):
    rng = np.random.default_rng(0)
    truth = np.repeat(np.arange(3), 60)
    X = rng.standard_normal((180, 2)) @ rng.standard_normal((2, 10))
    X += 100 + 2 * rng.standard_normal((3, 10))[truth]
    model = fitted(estimator, X, affine=True)
    assert clustering_error(truth, model.labels_) == 0
    assert np.array_equal(model.predict(X), model.labels_)


@each_estimator
def test_zero_rows_are_left_out_and_duplicates_stay_together(estimator):
    X, truth = separated()
    model = fitted(estimator, np.vstack([X, X[:40], np.zeros((2, 15))]))
    assert clustering_error(np.r_[truth, truth[:40]], model.labels_[:-2]) == 0
    assert model.labels_[-2:].tolist() == [-1, -1]
    assert model.confidence_[-2:].tolist() == [0, 0]
    assert model.predict(np.zeros((1, 15))).tolist() == [-1]


@each_estimator
def test_the_smallest_and_widest_problems(estimator):
    assert sorted(fitted(estimator, [[1, 0, 0], [0, 1, 1]], n_clusters=2).labels_) == [0, 1]
    assert not fitted(estimator, separated()[0], n_clusters=1).labels_.any()
    assert sorted(fitted(estimator, separated()[0][:7], n_clusters=7).labels_) == list(range(7))
    X, truth = make_subspaces(3, 3, 500, 15, noise=0.05, random_state=0)
    assert clustering_error(truth, fitted(estimator, X).labels_) == 0


@each_estimator
def test_fewer_distinct_points_than_clusters_warns(estimator):
    X = np.repeat([[1.0, 2, 3], [3, 1, 0]], 10, axis=0)
    with pytest.warns(ConvergenceWarning, match="only 2 distinct points"):
        model = fitted(estimator, X)
    assert model.n_clusters_ == 2
    assert clustering_error(np.repeat([0, 1], 10), model.labels_) == 0


@each_estimator
@pytest.mark.parametrize(("value", "name"), [(np.nan, "NaN"), (-np.inf, "infinity")])
def test_refuses_values_that_are_not_finite_naming_the_row(estimator, value, name):
    X = separated()[0]
    model = fitted(estimator, X)
    X[17, 4] = value
    for call in (model.predict, model.fit):
        with pytest.raises(ValueError, match=f"Row 17 of X contains {name}"):
            call(X)


@each_estimator
@pytest.mark.parametrize("n_clusters", [0, -1, 2.5, "many", None, True, 91])
def test_refuses_an_impossible_count(estimator, n_clusters):
    with pytest.raises(ValueError, match="n_clusters"):
        fitted(estimator, separated()[0], n_clusters=n_clusters)


@each_estimator
def test_refuses_nothing_but_zeros(estimator):
    with pytest.raises(ValueError, match="zero"):
        fitted(estimator, np.zeros((1000, 4)))
