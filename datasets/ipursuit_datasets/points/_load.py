"""Load a matrix with a point in each row, from a table or an array file."""

from ipursuit_datasets._formats import open_contents
from ipursuit_datasets._types import DataError, PointSet
from ipursuit_datasets.labels._choice import Labels, as_wanted
from ipursuit_datasets.points._cubes import CUBE_READINGS
from ipursuit_datasets.points._from_arrays import read_point_arrays
from ipursuit_datasets.points._from_tables import read_point_table, table_hints
from ipursuit_datasets.points._orientation import check_rows_are_points
from ipursuit_datasets.points._point_set import point_set
from ipursuit_datasets.sources._doubt import parse_key
from ipursuit_datasets.sources._errors import PathLike, reading
from ipursuit_datasets.tables._records import records_as_table
from ipursuit_datasets.tables._table import Table


def load_points(
    source: PathLike,
    *,
    key: str | None = None,
    labels: Labels = None,
    label_column: str | int | None = None,
) -> PointSet:
    """Load points, one in each row.

    Parameters
    ----------
    source : str or path
        A table, or a file of arrays that holds a matrix, a hyperspectral cube or several views.
        Columns of ids or of text are left out.
    key : str or None, default=None
        The array, the sheet, or the column of lists that holds the data. An ending says how its
        axes are meant: `:rows`, `:columns`, `:bands-last`, `:bands-first`, `:stack` or
        `:stack-last`.
    labels : str, int, path or None, default=None
        Where the true labels are: the name of a column or of an array; a column's number, from 0,
        or from -1 at the end; or a file. None looks for names such as `label`, `class` and `gnd`.
    label_column : str, int or None, default=None
        Another name for `labels`.

    Returns
    -------
    PointSet
        A .npy file is mapped into memory, not read, so it may be of any size.

    Raises
    ------
    DataError
        If the source cannot be read, a cell of a table is empty or not a number, or two
        readings are plausible and the data cannot decide.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "points.csv")
    ...     _ = path.write_text("id;a;b;kind\\n1;0,5;2;red\\n2;1,5;3;blue")
    ...     points = load_points(path, labels="kind")
    >>> points.X.tolist(), points.labels.tolist()
    ([[0.5, 2.0], [1.5, 3.0]], ['red', 'blue'])
    """
    wanted = as_wanted(label_column if labels is None else labels)
    choice = parse_key(key, ("rows", "columns", *CUBE_READINGS))
    with reading(source) as path:
        if path.is_dir():
            raise DataError(
                "it is a folder. Give a table, or a file of arrays such as .npy or .mat."
            )
        with open_contents(path, table_hints(choice, wanted)) as contents:
            if not isinstance(contents, Table) and not choice.name:
                contents = records_as_table(contents) or contents
            if isinstance(contents, Table):
                X, origin, truth = read_point_table(contents, choice, wanted)
                if truth.labels is None and not choice.reading:
                    truth.notes.extend(check_rows_are_points(X, f"--key {choice.name or ''}"))
                return point_set(X, origin, truth)
            return read_point_arrays(contents, path, choice, wanted)
