"""The names that options take."""

from enum import StrEnum


class Method(StrEnum):
    IPURSUIT = "ipursuit"
    DSC = "dsc"
    DSC_SPARSE = "dsc-sparse"
    SSC = "ssc"
    SSC_OMP = "ssc-omp"
    LRR = "lrr"
    TSC = "tsc"
    K_FLATS = "k-flats"
    SCC = "scc"
    FUSED = "fused"


class Features(StrEnum):
    ROBUST = "robust"
    PIXELS = "pixels"


class Download(StrEnum):
    YALE_B = "yale-b"
    HOPKINS155 = "hopkins155"


DEFAULT_DIMS = 500
BASELINES = frozenset(Method) - {Method.IPURSUIT, Method.DSC, Method.DSC_SPARSE, Method.FUSED}
MOTION_METHODS = tuple(Method)
GENERAL_METHODS = tuple(method for method in Method if method is not Method.FUSED)
