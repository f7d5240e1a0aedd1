"""Far-field patterns of any kind of campaign: storing, drawing, exporting and comparing them."""
