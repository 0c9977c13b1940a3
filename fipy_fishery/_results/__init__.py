"""In: Findings. Out: a labelled Dataset, and that as NetCDF, JSON, CSV or a summary."""
