"""Published subspace clustering methods to compare with, as scikit-learn estimators."""

from ipursuit.baselines._ensc import EnSC
from ipursuit.baselines._kflats import KFlats
from ipursuit.baselines._lrr import LRR
from ipursuit.baselines._omp import SSCOMP
from ipursuit.baselines._plain import PlainIPursuit
from ipursuit.baselines._scc import SCC
from ipursuit.baselines._ssc import SSC
from ipursuit.baselines._tsc import TSC

__all__ = ["LRR", "SCC", "SSC", "SSCOMP", "TSC", "EnSC", "KFlats", "PlainIPursuit"]
