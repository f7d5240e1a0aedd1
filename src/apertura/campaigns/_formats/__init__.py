"""File formats, read as people really save them."""
