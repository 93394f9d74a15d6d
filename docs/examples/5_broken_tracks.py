"""
Motions from broken tracks
==========================

`~ipursuit.MotionSegmenter` groups tracked points by the rigid body that carries
them. Tracks may start late, end early or have gaps: an unseen position is NaN.
"""

import matplotlib.pyplot as plt
import numpy as np

from ipursuit import MotionSegmenter, clustering_error
from ipursuit_datasets import make_scene

scene = make_scene(n_frames=20)
model = MotionSegmenter("auto").fit(scene.tracks)  # points × frames × 2
print(f"{np.isnan(scene.tracks).mean():.0%} of the positions are unseen")
error = clustering_error(scene.labels, model.labels_)
print(f"{model.n_clusters_} motions, with {error:.1%} of the tracks misplaced")

# %%

figure, panel = plt.subplots(figsize=(8, 5), layout="constrained")
panel.imshow(scene.pictures[10], alpha=0.6)
panel.autoscale(False)
for motion in range(model.n_clusters_):
    x, y = scene.tracks[model.labels_ == motion].T
    panel.plot(x[7:11], y[7:11], color=f"C{motion}", linewidth=0.8)
    panel.plot(
        x[10],
        y[10],
        "o",
        color=f"C{motion}",
        markersize=4,
        label=f"Motion {motion}",
    )
panel.legend()
panel.set_axis_off()
plt.show()
