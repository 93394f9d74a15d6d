"""Cropped faces from pixels to labels."""

from sklearn.pipeline import make_pipeline

from ipursuit import DSC, clustering_error
from ipursuit.faces._cropped import cluster_faces
from ipursuit.preprocessing import FaceFeatures
from ipursuit_datasets import make_faces


def test_rendered_faces_in_any_order_and_in_a_plain_pipeline():
    faces = make_faces()
    labels = cluster_faces(faces.images, 8).labels_
    assert clustering_error(faces.labels, labels) < 0.02
    assert clustering_error(labels[::-1], cluster_faces(faces.images[::-1], 8).labels_) == 0
    pipeline = make_pipeline(FaceFeatures(), DSC(8)).fit(faces.images)
    assert clustering_error(faces.labels, pipeline.predict(faces.images[:, :, ::-1])) < 0.02
