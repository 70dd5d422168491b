"""A real Dask cluster whose every socket, the status pages' too, is on the loopback address."""

import logging
from contextlib import contextmanager

import distributed


@contextmanager
def local_client(workers):
    """The current client of a new cluster of single-threaded worker processes."""
    with (
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client
