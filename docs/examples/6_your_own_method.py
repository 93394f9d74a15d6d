"""
Your own method beside ours
===========================

Any scikit-learn clusterer can be compared. Here a least-squares self-expression, in
a dozen lines, meets subspaces that share more and more of their dimensions.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import spectral_clustering

from ipursuit import DSC, IPursuit, clustering_error
from ipursuit.baselines import TSC
from ipursuit_datasets import make_subspaces


class LeastSquares(ClusterMixin, BaseEstimator):
    """Write each point as a combination of all, and cut the graph of weights."""

    def __init__(self, n_clusters=3, ridge=0.1):
        self.n_clusters = n_clusters
        self.ridge = ridge

    def fit(self, X, y=None):
        weights = X @ np.linalg.solve(
            X.T @ X + self.ridge * np.eye(X.shape[1]), X.T
        )
        self.labels_ = spectral_clustering(
            abs(weights), n_clusters=self.n_clusters, random_state=0
        )
        return self


# %%
# Every method gets the same data, and each figure is a mean over seeds. The labels
# only score.

methods = [LeastSquares(4), TSC(4), DSC(4), IPursuit(4)]
shared_dims = [0, 4, 6, 8, 9]


def mean_error(method, shared):
    errors = []
    for seed in range(3):
        X, truth = make_subspaces(
            4, 10, 50, intersection_dim=shared, noise=0.1, random_state=seed
        )
        errors.append(clustering_error(truth, method.fit_predict(X)))
    return 100 * np.mean(errors)


figure, chart = plt.subplots(figsize=(7, 4), layout="constrained")
for method, marker in zip(methods, "s^ox", strict=True):
    errors = [mean_error(method, shared) for shared in shared_dims]
    chart.plot(shared_dims, errors, marker=marker, label=type(method).__name__)
chart.set(xlabel="Dimensions that the subspaces share, of 10", ylabel="Error (%)")
chart.legend()
plt.show()
