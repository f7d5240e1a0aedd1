"""[clean]: taking the range's errors out of the samples."""
