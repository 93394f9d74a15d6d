"""The estimator that finds the moving objects of a video."""

import sys
import warnings
from collections.abc import Iterable
from importlib.util import find_spec
from operator import length_hint
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning

from ipursuit.core._threads import blas_threads, one_blas_thread
from ipursuit.core._validation import validate_n_clusters
from ipursuit.motion.masks._sequence import MaskSequence
from ipursuit.typing import ClusterCount


class VideoSegmenter(BaseEstimator):
    """Mark the objects that move in a video, whether or not the camera moves too.

    It joins dense flow, the subspace of the background's tracks, and colour. There is no trained
    model and nothing random. Frames are read once, in a stream, and a cut starts a new shot.
    Needs the `video` extra.

    Parameters
    ----------
    n_clusters : int or "auto", default="auto"
        The number of objects plus one for the background. If more objects are found, the smaller
        ones share the numbers of the larger. None is made up if fewer are found.

    Attributes
    ----------
    masks_ : sequence of ndarray of shape (height, width)
        A uint8 mask for each frame: 0 is the background, and the objects are numbered from 1 as
        they appear. They are kept compressed, and each is made when it is asked for.
        `masks_.at_size(index, (width, height))` gives one at another size.
    n_clusters_ : int
        The number of objects plus one, so 1 if nothing moves. After 255 objects, the numbers in
        the masks start again from 1.
    cuts_ : list of int
        The frames at which a new shot begins.

    Examples
    --------
    A square slides to the right, in front of a wall that the camera pans along.

    >>> import numpy as np
    >>> tiles = np.random.default_rng(0).integers(0, 128, (2, 24, 40, 3), dtype=np.uint8)
    >>> wall, square = tiles.repeat(4, axis=1).repeat(4, axis=2)
    >>> frames = np.array([wall[:, time : time + 128] for time in range(10)])
    >>> for time, frame in enumerate(frames):
    ...     frame[32:64, 40 + 2 * time : 72 + 2 * time] = 127 + square[:32, :32]
    >>> model = VideoSegmenter().fit(frames)
    >>> model.n_clusters_, model.masks_[5][48, [20, 66, 110]].tolist()
    (2, [0, 1, 0])
    """

    def __init__(self, n_clusters: ClusterCount = "auto") -> None:
        self.n_clusters = n_clusters

    def fit(self, X: Iterable[ArrayLike | None], y: object = None) -> Self:
        """Find the moving objects.

        Parameters
        ----------
        X : iterable of array-like of shape (height, width, 3) or (height, width)
            The frames, RGB or grey, as uint8 or as floats from 0 to 1. None stands for a frame
            that is missing: it is stepped over, and its mask is empty.
        y : None
            Ignored.
        """
        count = validate_n_clusters(self.n_clusters, sys.maxsize)
        if find_spec("cv2") is None:
            raise ImportError('Masks need the video extra. In your clone: pip install ".[video]"')
        from ipursuit.motion.masks._objects import number_objects
        from ipursuit.motion.masks._stream import Pass

        n_threads = blas_threads()
        with one_blas_thread():
            found = Pass(X, length_hint(X), n_threads)
        if found.n_usable < 2:
            raise ValueError(f"Motion needs at least 2 frames; got {found.n_usable}.")
        tracker, most = found.tracker, count and count - 1
        objects, n_objects = number_objects(
            tracker.pieces, tracker.close, len(found.showings), most
        )
        self.masks_ = MaskSequence(found.packed, objects, found.n_frames, found.size)
        self.n_clusters_, self.cuts_ = n_objects + 1, found.cuts
        if count is not None and self.n_clusters_ < count:
            warnings.warn(
                f"Only {self.n_clusters_} of n_clusters={count} were found, the background "
                "included: nothing else moves on its own.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def fit_predict(self, X: Iterable[ArrayLike | None], y: object = None) -> NDArray[np.uint8]:
        """Return all masks in one array, of shape (n_frames, height, width)."""
        return np.array(self.fit(X).masks_[:])
