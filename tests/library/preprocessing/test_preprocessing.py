import numpy as np
import pytest
from PIL import Image
from scipy.linalg import subspace_angles
from sklearn.utils.estimator_checks import parametrize_with_checks

from ipursuit.core._points import unit_rows
from ipursuit.preprocessing import FaceFeatures, PixelFeatures, Projection

each_describer = pytest.mark.parametrize("describer", [FaceFeatures, PixelFeatures])
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def images():
    return np.random.default_rng(0).integers(30, 256, (40, 64, 56), dtype=np.uint8)


def test_pixels_are_resized_as_pillow_does(images):
    small = Image.fromarray(np.float32(images[0])).resize((42, 48), Image.Resampling.BILINEAR)
    expected = unit_rows(np.reshape(small, (1, -1)))
    assert PixelFeatures().fit_transform(images[:1]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("angle", range(4))
def test_stripes_show_in_their_own_orientation(angle):
    rows, columns = np.mgrid[:64, :56] * 2 * np.pi / 4.5
    stripes = 2 + np.cos(rows * np.sin(angle * np.pi / 6) + columns * np.cos(angle * np.pi / 6))
    cells = FaceFeatures().fit_transform(stripes[None]).reshape(3, 6, 16, 7)
    assert cells[1].mean(axis=(1, 2)).argmax() in (angle, -angle % 6)


def test_face_features_ignore_mirroring_and_smooth_light(images):
    features = FaceFeatures().fit_transform(images)
    assert FaceFeatures().transform(images[:, :, ::-1]) == pytest.approx(features, abs=1e-4)
    side_lit = FaceFeatures().transform(images * np.geomspace(1, 0.2, 56))
    assert np.vecdot(side_lit, features).min() > 0.98 > (features[1:] @ features[0]).max()


@each_describer
def test_units_layout_and_company_do_not_matter(describer, images):
    expected = describer().fit_transform(images)
    assert np.linalg.norm(expected, axis=1) == pytest.approx(1)
    for same in (images / 255, images * 1e200, images * 1e-200, list(images)):
        assert np.allclose(describer().fit_transform(same), expected, atol=1e-5)
    assert np.allclose(describer((64, 56)).transform(images.reshape(40, -1)), expected, atol=1e-5)
    assert np.allclose(describer().transform(images[35:36]), expected[35], atol=1e-5)
    squares = images[:, :56]
    assert np.array_equal(*map(describer().transform, (squares, squares.reshape(40, -1))))


def test_blank_images_give_zero_rows_and_negative_ones_work(images):
    assert not FaceFeatures().transform(np.full((3, 30, 20), [[[0]], [[7]], [[255]]])).any()
    assert np.linalg.norm(FaceFeatures().transform(images - 128.0), axis=1) == pytest.approx(1)


@each_describer
@pytest.mark.parametrize(
    ("X", "image_shape", "message"),
    [
        (np.ones((2, 12)), None, "Give image_shape"),
        (np.ones((2, 12)), (5, 2), "does not fit"),
        (np.ones((2, 4, 3)), (3, 4), "does not fit"),
        (np.ones((2, 12)), (-3, -4), "positive height and width"),
        (np.ones((2, 4, 4, 3)), None, "grey images"),
        (np.ones((0, 4, 4)), None, "grey images"),
        ([np.ones((4, 4)), np.ones((5, 4))], None, "same size"),
        ([["a"]], None, "real numbers"),
        (np.r_[np.ones((33, 4)), [[1, np.nan, 1, 1]]], None, "Row 33 of X contains NaN"),
    ],
)
def test_refuses_what_is_no_stack_of_images(describer, X, image_shape, message):
    with pytest.raises(ValueError, match=message):
        describer(image_shape).fit_transform(X)


@pytest.mark.parametrize("shape", [(50, 12), (12, 50)])
def test_projection_keeps_the_leading_singular_vectors(shape):
    X = unit_rows(np.random.default_rng(0).standard_normal(shape))
    model = Projection(5).fit(X)
    assert subspace_angles(model.components_.T, np.linalg.svd(X)[2][:5].T).max() < 1e-6
    whole = Projection(500).fit_transform(X)
    assert whole.shape == (len(X), 12)
    assert whole @ whole.T == pytest.approx(X @ X.T)
    assert np.array_equal(Projection(500).fit_transform(X[::-1]), whole[::-1])


@parametrize_with_checks([Projection(2)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@each_describer
def test_features_are_counted_and_named(describer, images):
    fitted = describer().fit(images)
    assert fitted.n_features_in_ == 64 * 56
    names = fitted.get_feature_names_out()
    assert len(set(names)) == fitted.transform(images[:1]).shape[1]
    assert names[0] == f"{describer.__name__.lower()}0"
    assert list(fitted.set_output(transform="pandas").transform(images[:2])) == list(names)
