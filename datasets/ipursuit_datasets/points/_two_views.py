"""Recognise matches between two photos, which are neither points in subspaces nor tracks."""

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Stored

TWO_VIEWS = (
    "matches between just two views, as in AdelaideRMF. These call for fitting homographies or "
    "fundamental matrices among false matches, which ipursuit does not do. Give tracks over three "
    "frames or more."
)


def refuse_two_views(array: Stored) -> None:
    """Refuse a matrix with x, y, 1, x', y', 1 in each row or each column."""
    if array.is_real and array.ndim == 2 and min(array.shape) == 6:
        for matches in (array.values, array.values.T):
            if len(matches) == 6 and (matches[2::3, :1000] == 1).all() and (matches[0] != 1).any():
                raise DataError(f"{array} holds {TWO_VIEWS}")
