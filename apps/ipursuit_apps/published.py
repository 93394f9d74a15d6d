"""Quoted figures, none of which was measured here. Errors are in percent, from the paper's tables.

Methods are named as on the command line; `ssc-p` is SSC after the projection to 500 dimensions.
"""

PAPER = "Rahmani and Atia, Innovation Pursuit"

DISPLAY_NAMES = {
    "ipursuit": "iPursuit",
    "ipursuit-plain": "iPursuit",
    "dsc-sparse": "DSC",
    "ssc": "SSC",
    "ssc-p": "SSC-P",
    "ssc-omp": "SSC-OMP",
    "lrr": "LRR",
    "tsc": "TSC",
    "k-flats": "K-flats",
    "scc": "SCC",
    "ensc": "EnSC",
}

YALE_B_SIZES = (5, 10, 15, 20, 25, 38)
"""The numbers of subjects that the paper clusters."""

YALE_B: dict[str, dict[int, float]] = {
    "dsc-sparse": {5: 2.56, 10: 4.88, 15: 4.71, 20: 6.45, 25: 8.53, 38: 8.84},
    "ssc": {5: 4.24, 10: 9.53, 15: 15.66, 20: 19.95, 25: 24.76, 38: 27.47},
    "ssc-p": {5: 29.04, 10: 32.76, 15: 34.21, 20: 33.67, 25: 50.19, 38: 50.37},
    "scc": {5: 62.62, 10: 74.13, 15: 77.02, 20: 78.50, 25: 79.37, 38: 88.86},
    "tsc": {5: 25.62, 10: 40.46, 15: 44.79, 20: 45.30, 25: 46.46, 38: 47.12},
}
"""Method -> number of subjects -> mean error, on pixels."""

HOPKINS155: dict[str, dict[int, tuple[float, float]]] = {
    "ipursuit": {2: (3.33, 0.27), 3: (6.91, 2.44)},
    "ssc": {2: (1.52, 0.0), 3: (4.40, 1.56)},
    "lrr": {2: (2.13, 0.0), 3: (4.03, 1.43)},
    "ssc-omp": {2: (16.92, 12.77), 3: (27.96, 30.98)},
    "tsc": {2: (18.44, 16.92), 3: (28.58, 29.67)},
    "k-flats": {2: (13.62, 10.65), 3: (14.07, 14.18)},
    "scc": {2: (2.06, 0.0), 3: (6.37, 0.21)},
}
"""Method -> number of motions -> mean and median error."""

DAVIS = {
    "Ochs and Brox": 0.53,
    "Keuper, Andres and Brox": 0.55,
    "Papazoglou and Ferrari": 0.56,
    "Griffin and Corso": 0.63,
    "Koh and Kim": 0.76,
}
"""Authors -> mean J."""

DAVIS_NOTE = (
    "The quoted figures are those of methods without training on the 20 validation clips of "
    "DAVIS 2016, so they compare only with a run on those clips. Koh and Kim take 75 s a frame."
)
