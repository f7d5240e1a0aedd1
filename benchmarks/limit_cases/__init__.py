"""Campaigns at the size limits. A case is `write(folder, past)`, and `past` is 0 at the limit and 1 just past it."""
