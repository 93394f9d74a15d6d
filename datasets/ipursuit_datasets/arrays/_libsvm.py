"""Read libsvm's text format: on each line a label, then pairs of index:value."""

import codecs
import io
import re
from dataclasses import replace
from pathlib import Path

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Arrays, from_sparse, in_memory
from ipursuit_datasets.sources import _limits

# Comments and points that are all zero may come first. "1 12:30 4.5" is a table with a time.
LIBSVM_START = re.compile(
    rb"(\s*#.*\n|\s*[-+.\d]+( qid:\d+)?[ \t\r]*\n)*+\s*[-+.,\deE]+([ \t]+qid:\d+)?"
    rb"([ \t]+\d+:[-+.\deE]+)++[ \t]*([\r\n#]|[\d:+-]*\Z)"
)


def read_libsvm(path: Path) -> Arrays:
    """Return the points and the labels in `path`."""
    from sklearn.datasets import load_svmlight_file

    _limits.check_text_size(path.stat().st_size)
    text = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    try:
        matrix, labels = load_svmlight_file(io.BytesIO(text))
    except (ValueError, OverflowError) as error:
        raise DataError(
            f"it begins as a libsvm file, but not every line is one label and index:value pairs "
            f"({error})."
        ) from error
    points = from_sparse("the index:value pairs", matrix, _limits.ArrayBudget())
    return {
        "features": replace(points, reading="rows"),
        "labels": in_memory("the start of each line", labels),
    }
