import pytest

from ipursuit import clustering_error
from ipursuit_apps.methods._choices import GENERAL_METHODS
from ipursuit_apps.methods._rows import cluster_rows
from ipursuit_datasets import make_subspaces


@pytest.mark.parametrize("method", GENERAL_METHODS)
def test_each_method_separates_exact_subspaces(method):
    X, truth = make_subspaces(3, 5, random_state=0)
    found = cluster_rows(X, method, 3, seed=0, subspace_dim=5)
    assert clustering_error(truth, found.labels) <= 0.01
