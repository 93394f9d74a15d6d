import numpy as np
import pytest
from scipy.linalg import subspace_angles

from ipursuit import IPursuit, clustering_error
from ipursuit_datasets import make_subspaces


def error(model, X, truth):
    return 100 * clustering_error(truth, model.fit_predict(X))


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_finds_the_number_and_the_dimensions_of_the_subspaces(noise, seed):
    X, truth = make_subspaces(3, [2, 4, 9], noise=noise, random_state=seed)
    model = IPursuit("auto")
    # Noise can carry a point or two of the 300 nearer to another subspace.
    assert error(model, X, truth) <= (0.7 if noise else 0)
    assert model.n_clusters_ == 3
    assert sorted(basis.shape[1] for basis in model.bases_) == [2, 4, 9]


def unequal_axes(n_subspaces, dim, seed):
    """Gaussian points, 80 a subspace, whose weakest axis is 0.3 of the strongest."""
    rng = np.random.default_rng(seed)
    bases = np.linalg.qr(rng.standard_normal((n_subspaces, 20, dim)))[0]
    X = rng.standard_normal((n_subspaces, 80, dim)) * np.geomspace(1, 0.3, dim) @ bases.mT
    return np.vstack(X + 0.01 * rng.standard_normal(X.shape)), np.repeat(range(n_subspaces), 80)


@pytest.mark.slow
def test_one_subspace_with_unequal_axes_is_not_split():
    problems = [unequal_axes(1, dim, seed)[0] for dim in range(2, 6) for seed in range(3)]
    found = [[basis.shape[1] for basis in IPursuit("auto").fit(X).bases_] for X in problems]
    assert np.mean([dims == [2 + index // 3] for index, dims in enumerate(found)]) >= 0.9


@pytest.mark.slow
def test_short_and_therefore_noisy_rows_of_several_planes_form_no_cluster():
    errors = [error(IPursuit("auto"), *unequal_axes(3, 2, seed)) for seed in range(3)]
    assert np.median(errors) < 2


def test_bases_directions_and_distances_match_the_true_subspaces():
    X, truth, bases = make_subspaces(intersection_dim=3, return_bases=True, random_state=0)
    model = IPursuit(3).fit(X)
    bases = [bases[truth[model.labels_ == label][0]] for label in range(3)]
    for found, true in zip(model.bases_, bases, strict=True):
        assert subspace_angles(found, true).max() < 1e-6
    reach = np.array([np.linalg.norm(model.directions_ @ basis, axis=1) for basis in bases])
    assert np.array_equal(reach > 1e-4, np.eye(3, dtype=bool))
    new = np.random.default_rng(0).standard_normal((5, 30))
    expected = [np.linalg.norm(new - new @ basis @ basis.T, axis=1) for basis in bases]
    np.testing.assert_allclose(model.transform(new), np.transpose(expected), atol=1e-6)


def test_flats_are_given_in_the_datas_coordinates():
    along = np.linspace(-5, 5, 40)[:, None] * [1, 0, 0]
    X = np.vstack([along + np.array([0, 2, 7]), along + np.array([0, 5, 11])])
    model = IPursuit(2, subspace_dim=1, affine=True).fit(X)
    np.testing.assert_allclose(np.abs(model.bases_), [[[1], [0], [0]]] * 2, atol=1e-6)
    np.testing.assert_allclose(np.sort(model.transform(X)), [[0, 5]] * 80, atol=1e-6)


def test_outliers_take_no_cluster_and_get_low_confidence():
    X, truth = make_subspaces(4, 5, 40, 100, noise=0.05, random_state=1)
    model = IPursuit(4).fit(np.vstack([X, np.random.default_rng(1).standard_normal((40, 40))]))
    assert clustering_error(truth, model.labels_[:400]) == 0
    assert model.confidence_[400:].max() < 0.5 < model.confidence_[:400].min()


@pytest.mark.parametrize(("noise", "size"), [(0, 100), (0.3, 100), (0.1, 1000)])
def test_outliers_are_set_aside_on_request(noise, size):
    errors, set_aside = [], []
    for seed in range(3):
        X, truth = make_subspaces(3, 4, 30, size, noise=noise, random_state=seed)
        strays = np.random.default_rng(seed + 10).standard_normal((size // 3, 30))
        model = IPursuit(3, outliers=True).fit(np.vstack([X, strays, np.zeros(30)]))
        assert np.array_equal(model.labels_[:-1] == -1, model.outlier_scores_[:-1] > 0.5)
        assert (model.labels_[-1], model.outlier_scores_[-1]) == (-1, 0)
        errors.append(clustering_error(truth, model.labels_[: len(X)]))
        set_aside.append([model.labels_[len(X) : -1] == -1, model.predict(strays) == -1])
    assert np.mean(errors) < 0.01
    assert np.mean(set_aside, axis=(0, 2)).min() >= 0.9
    assert model.set_params(outliers=False).predict(strays).min() == 0


@pytest.mark.parametrize("n_clusters", [3, "auto"])
def test_outliers_as_many_as_a_cluster_do_not_become_one(n_clusters):
    X, truth = unequal_axes(3, 3, seed=0)
    strays = np.random.default_rng(1).standard_normal((80, 20))
    model = IPursuit(n_clusters, outliers=True).fit(np.vstack([X, strays]))
    assert model.n_clusters_ == 3
    assert clustering_error(np.r_[truth, [3] * 80], model.labels_ + 1) < 0.03


@pytest.mark.parametrize(
    "params",
    [
        {"constraint": "singular"},
        {"constraint": "random"},
        {"solver": "admm"},
        {"gamma": 0.01},
        {"thresholds": (0.2, 0.5)},
        {"n_selected": 15},
        {"n_candidates": 1},
        {"n_candidates": 12},
        {"trim": 0},
        {"subspace_dim": 4, "rank": 10},
    ],
    ids=str,
)
def test_each_option_mostly_works_without_error_correction(params):
    """One pass can go astray, above all from a random constraint."""
    model = IPursuit(3, max_corrections=0, remove_shared=False, **params)
    # With equal numbers of points, the least singular vector favours no subspace's innovation.
    shape = 3, 4, 20, [120, 60, 30] if params.get("constraint") == "singular" else 60
    seeds = range(15 if params.get("constraint") == "random" else 5)
    problems = (
        make_subspaces(*shape, intersection_dim=1, noise=0.01, random_state=s) for s in seeds
    )
    errors = [error(model.set_params(random_state=s), *data) for s, data in enumerate(problems)]
    assert np.median(errors) <= 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "params",
    [
        {"subspace_dim": 1},
        {"subspace_dim": 12},
        {"subspace_dim": 12, "affine": True},
        {"rank": 1},
        {"rank": 1000},
        {"thresholds": (1, 1)},
        {"thresholds": (1e-9, 1e-9)},
        {"n_selected": 1},
        {"n_selected": 1000},
        {"trim": 0.999},
        {"gamma": 100},
        {"sample_size": 3},
        {"random_state": None},
    ],
    ids=str,
)
def test_parameters_work_at_their_limits(params):
    X, _ = make_subspaces(3, 3, 12, 20, noise=0.05, random_state=0)
    model = IPursuit(3, **params).fit(X)
    assert set(model.labels_) == {0, 1, 2}
    assert 0 <= model.confidence_.min() <= model.confidence_.max() <= 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("subspace_dim", 0),
        ("subspace_dim", 31),
        ("rank", 0),
        ("constraint", "best"),
        ("solver", None),
        ("n_candidates", 0),
        ("thresholds", 0.5),
        ("thresholds", (0, 0.5)),
        ("n_selected", 0),
        ("trim", 1),
        ("gamma", np.nan),
        ("affine", "yes"),
        ("max_corrections", -1),
        ("sample_size", 2),
    ],
)
def test_a_parameter_out_of_range_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        IPursuit(**{name: value}).fit(make_subspaces(random_state=0)[0])
