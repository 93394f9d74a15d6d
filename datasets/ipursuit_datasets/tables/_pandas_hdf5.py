"""Read a data frame that pandas saved as HDF5, as DeepLabCut does.

Its columns lie in blocks, one for each type. Nothing is unpickled: where the names of columns are
a pickle, they are picked out of its bytes.
"""

import pickletools
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._hdf5 import children, read_values, text_attribute
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import undecided
from ipursuit_datasets.tables._table import TEXT, Hints, Table

# The names of a block's columns, of shape (columns, levels), and its values if they can be read.
_Block = tuple[NDArray[Any], NDArray[Any] | None]


def frame_names(path: Path) -> list[str]:
    """Return the keys of the data frames in an HDF5 file."""
    import h5py

    with h5py.File(path, "r") as root:
        kinds = {key: text_attribute(node, "pandas_type") for key, node in children(root)}
    return [key for key, kind in kinds.items() if kind in ("frame", "frame_table")]


def read_frame(path: Path, hints: Hints) -> Table:
    """Read the frame that `hints` names, or the only one."""
    import h5py

    names = frame_names(path)
    if len(names := [name for name in names if name == hints.name] or names) > 1:
        options = {f"--key {shlex.quote(name)}": repr(name) for name in names}
        raise undecided("it holds several data frames", options)
    with h5py.File(path, "r") as root:
        nodes = dict(children(root[names[0]]))
        blocks = list(_table_blocks(nodes["table"]) if "table" in nodes else _fixed_blocks(nodes))
    lost = [
        repr(name) for labels, values in blocks if values is None for name in labels[:, -1].tolist()
    ]
    kept = [(labels, values) for labels, values in blocks if values is not None]
    if not kept:
        raise DataError("its columns are pickled Python objects, which could run code.")
    *above, header = np.vstack([labels for labels, _ in kept]).T.tolist()
    cells = np.column_stack([values.astype(TEXT) for _, values in kept])
    notes = [f"Left out {', '.join(lost)}, which pandas pickled."] if lost else []
    return Table(header, cells, np.arange(len(cells)) + 1, notes=notes, above=above, sheet=names[0])


def _read(node: Any) -> NDArray[Any]:
    _limits.check_table_size(node.size, max(1, node.dtype.itemsize // 8))
    return read_values(node, repr(node.name), _limits.ArrayBudget())


def _fixed_blocks(nodes: dict[str, Any]) -> Iterator[_Block]:
    for block in sorted(key.removesuffix("values") for key in nodes if key.endswith("_values")):
        levels = sorted(key for key in nodes if key.startswith(f"{block}items_level"))
        names = [_read(nodes[key])[_read(nodes[key.replace("level", "label")])] for key in levels]
        values = nodes[f"{block}values"]
        labels = np.column_stack(names or [_read(nodes[f"{block}items"])]).astype(str)
        yield labels, None if values.dtype.hasobject else _read(values)


def _table_blocks(node: Any) -> Iterator[_Block]:
    records = _read(node)
    for field in records.dtype.names[1:] if records.dtype.names else ():  # The first is the index.
        values = records[field].reshape(len(records), -1)
        names = list(_literals(bytes(node.attrs[f"{field}_kind"])))
        yield np.array(names).reshape(values.shape[1], -1), values


def _literals(pickled: bytes) -> Iterator[str]:
    """Yield the texts and numbers in a pickle, each time that it uses them."""
    remembered: dict[Any, Any] = {}
    last = None
    for code, argument, _ in pickletools.genops(pickled):
        if code.name.endswith("PUT"):
            remembered[argument] = last
        elif (last := remembered[argument] if code.name.endswith("GET") else argument) is not None:
            yield str(last)
