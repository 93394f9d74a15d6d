"""Read a Parquet file, in which a column may hold a list of numbers in each row."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._extras import import_extra
from ipursuit_datasets.tables._table import TEXT, Hints, Table

_BATCH_ROWS = 4096


def read_parquet(path: Path, hints: Hints) -> Table:
    """Read all columns. The index that pandas saves beside them counts as one named "index"."""
    parquet = import_extra("pyarrow.parquet", extra="tables", purpose="reading Parquet")
    with path.open("rb") as stream:
        file = parquet.ParquetFile(stream)
        groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
        n_values = sum(g.column(n).num_values for g in groups for n in range(g.num_columns))
        _limits.check_table_size(n_values, 1)
        _limits.check_text_size(sum(group.total_byte_size for group in groups))
        # One long text that is repeated is stored once, so the header does not give its size.
        batches, n_bytes = [], 0
        for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):
            batches.append(batch)
            _limits.check_text_size(n_bytes := n_bytes + batch.nbytes)
    if not n_values:
        raise DataError("it holds no rows.")
    import pyarrow

    columns = pyarrow.Table.from_batches(batches).flatten()
    header = [re.sub(r"__index_level_\d+__", "index", name) for name in columns.column_names]
    cells, lists = np.empty(columns.shape, TEXT), {}
    lines = np.arange(len(cells)) + 1
    for place, column in enumerate(columns.columns):
        if (numbers := _lists(column.combine_chunks())) is not None:
            lists[place] = numbers
        cells[:, place] = _as_text(column)
    index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    places = [place for place, name in enumerate(columns.column_names) if name in index]
    return Table(header, cells, lines, lists=lists, index_columns=places)


def _lists(column: Any) -> NDArray[Any] | None:
    """Return a column of equally long lists of numbers as a matrix, or None for any other."""
    from pyarrow import types

    inner = column
    while hasattr(inner, "value_lengths"):
        inner = inner.flatten()
    if inner is column or not (types.is_floating(inner.type) or types.is_integer(inner.type)):
        return None
    lengths = column.value_lengths().fill_null(0).to_numpy()
    if lengths.min() < lengths.max() or len(inner) % len(column):
        return None
    return inner.to_numpy(zero_copy_only=False).reshape(len(column), -1)


def _as_text(column: Any) -> Any:
    import pyarrow

    try:
        return column.cast(pyarrow.string()).fill_null("").to_pylist()
    except pyarrow.ArrowException:  # Lists, images and the like.
        return str(column.type)
