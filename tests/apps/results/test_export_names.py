from pathlib import Path

import numpy as np

from ipursuit_apps.results._export import Copy, export_copies
from ipursuit_apps.results._labels import LabelTable


def test_a_copy_gets_a_name_that_windows_takes():
    items = ["NUL.jpg", "a/12:30?.jpg", "b.", "console.jpg"]
    table = LabelTable(items, np.zeros(4, int), np.ones(4), None)
    copies = [Copy(item, b"x", [row]) for row, item in enumerate(items)]
    export_copies(Path("people"), Path("album"), copies, table, lambda *_: None)
    names = {path.name for path in Path("people/cluster_0").iterdir()}
    assert names == {"_NUL.jpg", "a_12_30_.jpg", "b", "console.jpg"}
