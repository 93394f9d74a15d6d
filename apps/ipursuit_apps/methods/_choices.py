"""The names of the methods, and what a user may ask of one."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal


class Method(StrEnum):
    IPURSUIT = "ipursuit"
    IPURSUIT_PLAIN = "ipursuit-plain"
    DSC = "dsc"
    DSC_SPARSE = "dsc-sparse"
    SSC = "ssc"
    SSC_OMP = "ssc-omp"
    LRR = "lrr"
    TSC = "tsc"
    K_FLATS = "k-flats"
    SCC = "scc"
    ENSC = "ensc"
    FUSED = "fused"


BASELINES = frozenset(Method) - {Method.IPURSUIT, Method.DSC, Method.DSC_SPARSE, Method.FUSED}
MOTION_METHODS = tuple(Method)
GENERAL_METHODS = tuple(method for method in Method if method is not Method.FUSED)
DSC_PENALTIES: dict[Method, Any] = {Method.DSC: "ridge", Method.DSC_SPARSE: "sparse"}


@dataclass(frozen=True)
class Goal:
    """What --method, --clusters and --outliers ask for. `clusters` is None if it was not given."""

    method: Method
    clusters: int | Literal["auto"] | None = None
    outliers: bool = False
