"""What the names of arrays and columns say about them."""

import re
from collections.abc import Collection, Iterable, Sequence

LABEL_NAMES = (
    *("truth", "gnd", "label", "labels", "gtlabel", "gt", "groundtruth"),
    *("class", "classes", "target", "targets"),
)
MATRIX_NAMES = (
    *("fea", "features", "x", "data", "images", "faces", "embeddings", "points"),
    *("feature", "feat", "feats", "embedding"),
)
ID_NAMES = {"id", "index", "idx", "item", "name", "file", "filename", "row", "unnamed0"}
GROUP_NAMES = {"cluster", "group", "category", "subject", "person", "subspace"}
_ENDINGS = {"map", "image", "img", "id", "ids", "train", "test", "mat", "matrix", "vec", "vector"}
_NOT_THE_TRUTH = {"pred", "predicted", "prediction", "pseudo", "name", "names", "num", "n"}


def words(name: str) -> list[str]:
    """Split a name as people read it: "Data.trainX_2" into data, train, x and 2."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+", name)]


def name_key(name: str) -> str:
    """Reduce a column's name to what matters: "Track_ID" to "trackid", "X (px)" to "x"."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold())


def find_exact(keys: Iterable[str], names: Sequence[str]) -> list[str]:
    """Return the keys that are the earliest of `names`, in any case and in any struct."""
    plain = {key: "".join(words(key.rpartition(".")[2])) for key in keys}
    first = next((name for name in names if name in plain.values()), None)
    return [key for key, name in plain.items() if name == first]


def find_prefixed(keys: Iterable[str], names: Collection[str]) -> list[str]:
    """Return the keys that have one of `names` as a word, as "pred_tracks" has "tracks"."""
    return [key for key in keys if any(word in names for word in words(key))]


def names_labels(key: str) -> bool:
    """Tell whether a name such as "clip_label", "truelabel" or "gt_map" is that of true labels."""
    parts = [word for word in words(key) if not word.isdecimal()]
    while len(parts) > 1 and parts[-1] in _ENDINGS:
        parts.pop()
    if not parts or _NOT_THE_TRUTH.intersection(parts):
        return False
    return parts[-1] in LABEL_NAMES or parts[-1].endswith(("label", "labels", "truth", "gnd"))


def closest(keys: Collection[str], to: str) -> list[str]:
    """Return the keys that share the most words with `to`, as "y_test" does with "X_test"."""
    shared = {key: len(set(words(key)) & set(words(to))) for key in keys}
    most = max(shared.values(), default=0)
    return [key for key in keys if shared[key] == most]
