import numpy as np
import pytest
from sklearn.datasets import make_circles

from ipursuit import DSC, IPursuit
from ipursuit.diagnostics import diagnose, principal_angles
from ipursuit_datasets import make_subspaces


@pytest.mark.parametrize("noise", [0, 0.2])
def test_recovers_the_dimensions_the_residual_and_the_innovation(noise):
    X, labels = make_subspaces(3, [4, 6, 9], 60, intersection_dim=3, noise=noise, random_state=0)
    diagnosis = diagnose(X, labels)
    assert diagnosis.sizes.tolist() == [100] * 3
    assert diagnosis.dimensions.tolist() == [4, 6, 9]
    assert diagnosis.innovation_dims.tolist() == [1, 3, 6]
    np.testing.assert_allclose(diagnosis.residuals, 0.9 * noise, atol=0.02)
    assert diagnosis.fits_subspaces
    assert diagnosis.has_innovation


def test_angles_of_two_planes_that_share_a_line():
    flat = np.array([[1, 0, 0], [0, 1, 0]])
    tilted = np.array([[1, 0, 0], [0, np.cos(np.pi / 6), np.sin(np.pi / 6)]])
    coefficients = np.random.default_rng(0).standard_normal((50, 2))
    X = np.vstack([coefficients @ flat, coefficients @ tilted])
    diagnosis = diagnose(X, np.repeat([0, 1], 50))
    np.testing.assert_allclose(diagnosis.angles[0, 1], [0, 30], atol=1e-4)
    np.testing.assert_allclose(principal_angles(3 * flat.T, tilted.T), [0, 30], atol=1e-4)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_advises_dsc_where_there_is_no_innovation(noise):
    diagnosis = diagnose(*make_subspaces(10, 5, 20, 60, noise=noise, random_state=0))
    assert diagnosis.fits_subspaces
    assert not diagnosis.innovation_dims.any()
    assert "DSC needs none" in diagnosis.findings[-1]


def test_says_when_the_dimensions_are_only_rough():
    rng = np.random.default_rng(0)
    fading = 0.7 ** np.arange(30)
    X = np.vstack(
        [rng.normal(size=(20, 30)) * fading @ rng.normal(size=(30, 200)) for _ in range(3)]
    )
    diagnosis = diagnose(X, np.repeat([0, 1, 2], 20))
    assert diagnosis.dimensions.max() <= 6
    assert "dimensions and innovation are rough" in diagnosis.findings[1]


def circles(n_features):
    X = make_circles(400, noise=0.03, factor=0.5, random_state=0)[0]
    return X @ np.linalg.qr(np.random.default_rng(0).standard_normal((n_features, 2)))[0].T


@pytest.mark.parametrize("estimator", [IPursuit(2), DSC(2)], ids=repr)
@pytest.mark.parametrize(
    "X",
    [circles(2), circles(2) + 3, circles(20), np.random.default_rng(0).standard_normal((300, 30))],
    ids=["circles", "shifted circles", "embedded circles", "noise"],
)
def test_says_when_the_data_fits_no_union_of_subspaces(estimator, X):
    diagnosis = diagnose(X, estimator.fit_predict(X))
    assert not diagnosis.fits_subspaces
    assert "fits no union of subspaces" in diagnosis.findings[0]


def test_flats_lose_their_added_dimension_and_left_out_points_are_ignored():
    X, labels = make_subspaces(2, 3, random_state=0)
    X += np.random.default_rng(1).standard_normal((2, 30))[labels]
    X[:5], labels[:5] = 9, -1
    assert diagnose(X, labels, affine=True).dimensions.tolist() == [3, 3]


@pytest.mark.parametrize("labels", [[0, 1], [0, 2, 2], [-1, -1, -1], ["a", "b", "c"]])
def test_refuses_labels_that_do_not_number_the_rows(labels):
    with pytest.raises(ValueError, match="labels must"):
        diagnose(np.eye(3), labels)


def test_only_the_largest_clusters_are_measured_and_they_keep_their_numbers():
    axes, rng = np.eye(8), np.random.default_rng(0)
    # The line of cluster 3 lies in the span of the planes 1 and 4.
    bases = [axes[4:5], axes[:2], axes[5:6], axes[:1] + axes[2], axes[2:4]]
    sizes = [1, 90, 5, 40, 64]
    X = np.vstack([rng.normal(size=(n, len(b))) @ b for n, b in zip(sizes, bases, strict=True)])
    labels = np.repeat(range(5), sizes)
    diagnosis = diagnose(X, labels, max_clusters=3)
    assert diagnosis.clusters.tolist() == [1, 3, 4]
    assert diagnosis.dimensions.tolist() == [2, 1, 2]
    assert "span of the others: 3." in " ".join(diagnosis.findings)
    assert "largest 3 of the 5 clusters, with 97%" in diagnosis.findings[-1]
    assert diagnose(X, labels, max_clusters=9).clusters.tolist() == [1, 2, 3, 4]
    assert diagnose(X, labels).clusters.tolist() == [0, 1, 2, 3, 4]
