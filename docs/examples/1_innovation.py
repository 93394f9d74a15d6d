"""
The idea of innovation
======================

Two planes in three dimensions. A direction that is orthogonal to one plane gives a
score of zero to all of that plane's points, and to almost none of the other's.
iPursuit finds such a direction without knowing the planes: it asks for the sparsest
scores.
"""

import matplotlib.pyplot as plt
import numpy as np
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from ipursuit.solvers import reweighted_direction

rng = np.random.default_rng(0)
tilt = np.radians(35)
bases = np.array(
    [[[1, 0, 0], [0, 1, 0]], [[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)]]]
)
truth = np.repeat([0, 1], [70, 50])
X = np.array([rng.uniform(-1, 1, 2) @ bases[plane] for plane in truth])

# %%
# Minimise ‖Xc‖₁ subject to q·c = 1. The constraint vector q, here the highest
# point, only keeps c away from zero.

c = reweighted_direction(X, X[X[:, 2].argmax()]).direction
c = c / np.linalg.norm(c)
scores = abs(X @ c)
print(
    "The largest score in each plane:",
    [f"{scores[truth == k].max():.3f}" for k in (0, 1)],
)

# %%

figure = plt.figure(figsize=(9, 3.6), layout="constrained")
space, chart = figure.add_subplot(121, projection="3d"), figure.add_subplot(122)
corners = 1.1 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
for plane, (color, marker) in enumerate([("#D55E00", "s"), ("#0072B2", "o")]):
    rows = np.flatnonzero(truth == plane)
    sheet = Poly3DCollection(
        [corners @ bases[plane]], color=color, alpha=0.13, clip_on=False
    )
    space.add_collection3d(sheet)
    space.plot(*X[rows].T, marker, color=color, markersize=3)
    chart.plot(
        rows,
        scores[rows],
        marker,
        color=color,
        markersize=4,
        label=f"Subspace {plane + 1}",
    )
space.quiver(0, 0, 0, *c, color="black", arrow_length_ratio=0.12)
space.text(*(1.06 * c), "c", fontsize=14, fontstyle="italic")
space.set(xlim=(-1, 1), ylim=(-1, 1), zlim=(-0.7, 1.1))
space.set_title("The direction c is orthogonal to one plane")
space.set_box_aspect((1, 1, 0.9), zoom=1.35)
space.view_init(elev=14, azim=-22)
space.set_axis_off()
chart.set(
    xlabel="Point", ylabel="|x · c|", title="Only the other plane's points score"
)
chart.spines[["top", "right"]].set_visible(False)
chart.legend(frameon=False, loc="upper left")
plt.show()
