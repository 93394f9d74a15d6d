"""Read an array of records, as NumPy and HDF5 store a table, as the table that it is."""

import numpy as np

from ipursuit_datasets.arrays._stored import Arrays
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.tables._table import TEXT, Table


def records_as_table(arrays: Arrays) -> Table | None:
    """Return the table, if `arrays` are the fields of one list of records, with a value each."""
    fields = list(arrays.values())
    header = [array.field for array in fields if array.field and array.is_vector]
    if len(set(header)) < len(fields) or len({array.size for array in fields}) != 1:
        return None
    _limits.check_table_size(fields[0].size, len(fields))
    columns = [np.asarray(array.values).ravel() for array in fields]
    columns = [
        np.strings.decode(c, "utf-8", "replace") if c.dtype.kind == "S" else c for c in columns
    ]
    cells = np.column_stack([column.astype(TEXT) for column in columns])
    return Table(header, cells, np.arange(len(cells)) + 1)
