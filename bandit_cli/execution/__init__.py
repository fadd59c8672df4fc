"""Planning the work, and doing it in this process, in local workers or on Dask."""
