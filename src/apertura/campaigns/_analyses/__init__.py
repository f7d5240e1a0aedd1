"""The analyses that any kind of campaign can list: far field, gain, comparison, codebook and prediction."""
