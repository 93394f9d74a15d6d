"""Spread independent calls over local processes or a Dask cluster."""
