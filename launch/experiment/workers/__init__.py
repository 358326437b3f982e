"""Where the runs are done: in processes on this machine, or on those of a Dask cluster."""
