"""Load a collection of images, whatever holds it."""

from ipursuit_datasets._formats import array_format
from ipursuit_datasets._types import DataError, ImageSet, Progress
from ipursuit_datasets.downloads._fetch import fetch
from ipursuit_datasets.images._from_arrays import read_image_matrix
from ipursuit_datasets.images._from_files import read_image_files
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import PathLike, reading
from ipursuit_datasets.sources._files import is_archive


def load_images(
    source: PathLike,
    *,
    image_shape: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> ImageSet:
    """Load images as grey, upright arrays of one size.

    Parameters
    ----------
    source : str or path
        A folder, a zip or tar archive of one, or an image matrix (.mat, .npz, .npy). Subfolders,
        or an array such as `gnd`, give the true labels.
    image_shape : (height, width) or None, default=None
        For a matrix, the shape of its images; None takes them to be square. For image files, the
        size to resize them to; None takes their median size, at most 192 pixels a side.
    progress : callable or None, default=None
        Called with `(task, done, total)` as files are read.

    Returns
    -------
    ImageSet
        Images that are damaged, blank or too large, and files that are no images, are listed
        in its `skipped`.

    Raises
    ------
    DataError
        If the source cannot be read, or holds no usable image.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import numpy as np
    >>> from ipursuit_datasets import make_faces
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "faces.npy")
    ...     np.save(path, make_faces(2, 5).images)
    ...     load_images(path).images.shape
    (10, 96, 84)
    """
    with reading(source) as path:
        if image_shape is not None:
            image_shape = _checked_shape(image_shape)
        if array_format(path):
            return read_image_matrix(path, image_shape)
        if path.is_dir() or is_archive(path):
            return read_image_files(path, image_shape, progress)
        raise DataError(
            "expected a folder of images, a .zip or .tar.gz of one, "
            "or an image matrix (.mat, .npz, .npy)."
        )


def _checked_shape(image_shape: tuple[int, int]) -> tuple[int, int]:
    if len(image_shape) != 2 or min(image_shape) < 1:
        raise DataError(f"the image shape must be a positive height and width; got {image_shape}.")
    height, width = map(int, image_shape)
    _limits.check_limit(height * width, _limits.MAX_IMAGE_PIXELS, "pixels in the image shape")
    return height, width


def load_yale_b(path: PathLike | None = None) -> ImageSet:
    """Load the cropped Extended Yale Face Database B: 2,414 images of 38 people.

    Parameters
    ----------
    path : str, path or None, default=None
        The CroppedYale folder, or an archive of it. None uses the cached copy, which is
        downloaded if need be (see `fetch`).

    Returns
    -------
    ImageSet
        Images of 192×168. The ambient frames, the damaged captures and the files that are no
        images are listed in its `skipped`.

    Examples
    --------
    >>> load_yale_b("CroppedYale").images.shape  # doctest: +SKIP
    (2414, 192, 168)
    """
    return load_images(fetch("yale-b") if path is None else path)
