"""
Masks of moving objects
=======================

A bus and a car turn at a crossroads while the camera moves.
`~ipursuit.motion.VideoSegmenter` takes the frames and returns a mask for each. It
needs the `video` extra.
"""

import matplotlib.pyplot as plt
import numpy as np

from ipursuit.motion import VideoSegmenter, mask_overlap
from ipursuit_datasets import make_scene

scene = make_scene(n_frames=30)
model = VideoSegmenter().fit(scene.pictures)
overlap = np.mean(list(map(mask_overlap, scene.masks, model.masks_)))
print(f"Moving objects found: {model.n_clusters_ - 1}")
print(f"Mean overlap with the true masks: {overlap:.2f}")

# %%
# In a mask, 0 is the background, and each object keeps its number from frame to
# frame.

figure, panels = plt.subplots(2, 2, figsize=(8, 5.5), layout="constrained")
for panel, frame in zip(panels.flat, (3, 11, 19, 27), strict=True):
    panel.imshow(scene.pictures[frame])
    objects = np.ma.masked_equal(model.masks_[frame], 0)
    panel.imshow(
        objects, cmap="Set1", vmin=1, vmax=9, alpha=0.55, interpolation="nearest"
    )
    panel.set_title(f"Frame {frame}")
    panel.set_axis_off()
plt.show()
