"""Work on whole campaigns: making, copying and listing them, and running many at once."""
