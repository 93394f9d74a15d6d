"""The public data sets that can be fetched: where they lie, what they hold, whose they are."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DataSet:
    """A folder in a public repository.

    `digest` covers the names and bytes of the folder's files that have one of the `suffixes`;
    no others are kept. `n_bytes` is their size.
    """

    title: str
    repository: str
    commit: str
    folder: str
    suffixes: tuple[str, ...]
    digest: str
    n_bytes: int
    credit: str
    terms: str


DATA_SETS = {
    "yale-b": DataSet(
        title="Extended Yale Face Database B",
        repository="Uranium2/recognition",
        commit="55008b5f2ab707eb7ae4464daa727d30b858d488",
        folder="CroppedYale",
        suffixes=(".pgm", ".bad", ".info", ".log", ""),
        digest="d4ad9cf111a4bc10972e3d6b8120b9f7fa1939da3452f10f781aa3c4aaf3dba2",
        n_bytes=88_242_632,
        credit="Georghiades, Belhumeur and Kriegman (2001); Lee, Ho and Kriegman (2005)",
        terms="For research use. The data belongs to its authors: cite both papers.",
    ),
    "hopkins155": DataSet(
        title="Hopkins155",
        repository="AlexWufan/Robust-Subspace-Segmentation-By-Low-Rank-Representation",
        commit="6ee4e123af2c847bfc58730b73647c39aab26e0a",
        folder="data/Hopkins155",
        suffixes=(".mat", ".jpg", ".txt"),
        digest="9ad04a58d50368f6398f0d9d8312cf0dbcc2c33e938eaf95fcce0e2be8a1d37b",
        n_bytes=30_997_832,
        credit="Tron and Vidal (2007)",
        terms="For research use. The data and its labels belong to its authors: cite their paper.",
    ),
}


@dataclass(frozen=True)
class ModelFile:
    """A model that is published packed, as `name`.bz2. `digest` is the unpacked file's SHA-256."""

    name: str
    title: str
    digest: str
    n_bytes: int
    packed_bytes: int


FACE_MODELS_URL = (
    "https://github.com/davisking/dlib-models/raw/fd81b6308a6a73d4ce08859eb2f4b628a21e27a2"
)
FACE_MODELS = [
    ModelFile(
        name="shape_predictor_5_face_landmarks.dat",
        title="dlib's landmark model",
        digest="c4b1e9804792707d3a405c2c16a80a20269e6675021f64a41d30fffafbc41888",
        n_bytes=9_150_489,
        packed_bytes=5_706_710,
    ),
    ModelFile(
        name="dlib_face_recognition_resnet_model_v1.dat",
        title="dlib's face network",
        digest="55533b28a95800a551ba546ba62fe69625c7e95a7061c338adffead08719da30",
        n_bytes=22_466_066,
        packed_bytes=21_428_389,
    ),
]
