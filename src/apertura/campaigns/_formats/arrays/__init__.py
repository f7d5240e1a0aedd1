"""Files of named arrays: MATLAB, HDF5 and NumPy. Nothing in them is unpickled or run."""
