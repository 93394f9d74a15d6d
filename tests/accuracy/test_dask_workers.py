"""IPursuit on local Dask workers, with more data than one of them can hold."""

import os

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

from ipursuit import IPursuit, clustering_error
from ipursuit_datasets import make_subspaces


def test_a_cluster_takes_more_than_a_workers_memory_and_survives_losing_one(tmp_path):
    memory_limit, chunk_rows, n_chunks = 600e6, 20_000, 80
    bases = np.array(make_subspaces(3, 5, 50, return_bases=True, random_state=0)[2])
    last_words = tmp_path / "killed"

    def chunk(block_id, deadly=True):
        if deadly and block_id[0] == n_chunks // 2 and not last_words.exists():
            last_words.touch()
            os._exit(1)
        rng = np.random.default_rng(block_id[0])
        sizes = [8000, 7000, 5000]
        return np.vstack([rng.normal(size=(n, 5)) @ b.T for n, b in zip(sizes, bases, strict=True)])

    chunks = ((chunk_rows,) * n_chunks, (50,))
    X = da.map_blocks(chunk, chunks=chunks, meta=np.empty((0, 0)))
    assert X.nbytes > memory_limit
    workers = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": memory_limit}
    with (
        LocalCluster(host="127.0.0.1", dashboard_address=None, **workers) as cluster,
        Client(cluster),
    ):
        labels = IPursuit(3).fit_predict(X).compute()
    assert last_words.exists()
    in_memory = np.vstack([chunk((index,), deadly=False) for index in range(n_chunks)])
    assert np.array_equal(labels, IPursuit(3).fit_predict(in_memory))
    assert (
        clustering_error(np.tile(np.repeat([0, 1, 2], [8000, 7000, 5000]), n_chunks), labels) == 0
    )
