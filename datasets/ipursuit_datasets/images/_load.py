"""Load a collection of images, whatever holds it."""

from ipursuit_datasets._formats import is_from_matlab, open_contents
from ipursuit_datasets._types import DataError, ImageSet, Progress
from ipursuit_datasets.downloads._fetch import fetch
from ipursuit_datasets.images._decoding import IMAGE_SUFFIXES
from ipursuit_datasets.images._from_arrays import read_image_arrays, read_image_table
from ipursuit_datasets.images._from_files import read_image_files
from ipursuit_datasets.labels._choice import Labels, as_wanted
from ipursuit_datasets.points._from_tables import table_hints
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import parse_key
from ipursuit_datasets.sources._errors import PathLike, reading
from ipursuit_datasets.sources._files import is_archive
from ipursuit_datasets.tables._table import Table


def load_images(
    source: PathLike,
    *,
    key: str | None = None,
    labels: Labels = None,
    label_pattern: str | None = None,
    image_shape: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> ImageSet:
    """Load images as grey, upright arrays of one size.

    Parameters
    ----------
    source : str or path
        A folder, a zip or tar archive of one, or an array or a table of pixels.
    key : str or None, default=None
        The array or the sheet that holds the pixels. The ending `:rows` or `:columns` says where
        the images of a matrix lie.
    labels : str, int, path or None, default=None
        Where the true labels are: an array, a column, a file of labels, or "folders". None takes
        the subfolders, or looks for names such as `gnd` and `label`.
    label_pattern : str or None, default=None
        A regular expression. The label of an image file is the first group that it matches in the
        file's path within the source.
    image_shape : (height, width) or None, default=None
        For a matrix, the shape of its images; None finds it from the pixels. For image files, the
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
        wanted, choice = as_wanted(labels), parse_key(key, ("rows", "columns"))
        if path.is_dir() or is_archive(path):
            if key:
                raise DataError("--key chooses an array or a sheet, and it holds image files.")
            return read_image_files(path, image_shape, wanted, label_pattern, progress)
        if path.suffix.lower() in IMAGE_SUFFIXES:
            raise DataError(
                "expected a folder of images, or an archive of one, not a single image."
            )
        if label_pattern is not None:
            raise DataError("--label-pattern needs image files, which have paths.")
        with open_contents(path, table_hints(choice, wanted)) as contents:
            if isinstance(contents, Table):
                return read_image_table(contents, choice, wanted, image_shape)
            return read_image_arrays(contents, choice, wanted, image_shape, is_from_matlab(path))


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
