"""
Counting and outliers
=====================

Five subspaces, and 40 stray points that belong to none. `~ipursuit.DSC` is told
neither number.
"""

import matplotlib.pyplot as plt
import numpy as np

from ipursuit import DSC, clustering_error
from ipursuit_datasets import make_subspaces

inliers, truth = make_subspaces(
    5, 4, n_features=40, n_per_subspace=80, noise=0.1, random_state=0
)
strays = np.random.default_rng(1).normal(size=(40, 40))
X = np.vstack([inliers, strays])
is_stray = np.arange(len(X)) >= len(inliers)

model = DSC("auto", outliers=True).fit(X)
print(
    f"{model.n_clusters_} clusters; the runner-up, if in doubt: {model.runner_up_}"
)
print(f"{np.sum(model.labels_[is_stray] == -1)} of the 40 strays got -1")
error = clustering_error(truth, model.labels_[~is_stray])
print(f"Error among the others: {error:.1%}")

# %%
# `count_scores_` holds the evidence for each count that was tried.
# `outlier_scores_` is there even without `outliers=True`, so that you can cut
# elsewhere than at 0.5.

figure, (counts, scores) = plt.subplots(
    1, 2, figsize=(9, 3.4), layout="constrained"
)
counts.plot(*zip(*sorted(model.count_scores_.items()), strict=True), "o-")
counts.set(xlabel="Number of clusters", ylabel="Evidence", title="The highest wins")
counts.xaxis.get_major_locator().set_params(integer=True)
groups = [model.outlier_scores_[~is_stray], model.outlier_scores_[is_stray]]
scores.hist(
    groups, bins=20, range=(0, 1), stacked=True, label=["On a subspace", "Stray"]
)
scores.axvline(0.5, color="black", linestyle=":")
scores.set(
    xlabel="Outlier score", ylabel="Points", title="Above 0.5, a point gets -1"
)
scores.legend()
plt.show()
