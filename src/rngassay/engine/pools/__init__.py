"""The places where tasks run: threads, worker processes and a Dask cluster."""
