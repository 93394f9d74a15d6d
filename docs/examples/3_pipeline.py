"""
Faces in a scikit-learn pipeline
================================

Light changes a face more than identity does, so k-means on pixels groups the images
by their light. `~ipursuit.preprocessing.FaceFeatures` and `~ipursuit.DSC` group
them by person.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline

from ipursuit import DSC, clustering_error
from ipursuit.preprocessing import FaceFeatures, PixelFeatures
from ipursuit_datasets import make_faces

faces = make_faces(n_people=4, n_per_person=24)
pipelines = {
    "k-means on pixels": make_pipeline(
        PixelFeatures(), KMeans(4, n_init=10, random_state=0)
    ),
    "DSC on robust features": make_pipeline(FaceFeatures(), DSC(4)),
}
found = {
    name: pipeline.fit_predict(faces.images) for name, pipeline in pipelines.items()
}

# %%
# Each row shows seven images of one cluster.

figure, panels = plt.subplots(1, 2, figsize=(9, 3.3), layout="constrained")
for panel, (name, labels) in zip(panels, found.items(), strict=True):
    clusters = [faces.images[labels == cluster] for cluster in range(4)]
    rows = [
        images[np.linspace(0, len(images) - 1, 7).astype(int)]
        for images in clusters
    ]
    panel.imshow(np.vstack([np.hstack(row) for row in rows]), cmap="gray")
    panel.set_title(
        f"{name}: {clustering_error(faces.labels, labels):.0%} misplaced"
    )
    panel.set_axis_off()
plt.show()
