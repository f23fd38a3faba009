"""Results and their HDF5 files."""
