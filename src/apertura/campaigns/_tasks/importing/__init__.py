"""From data files to a manifest: what `new --import` and a quick look at a file share."""
