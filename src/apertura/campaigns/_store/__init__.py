"""The data directory of a campaign: a zarr hierarchy that only grows by atomic renames."""
