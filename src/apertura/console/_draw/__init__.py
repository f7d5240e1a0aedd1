"""Views as lines of text, for any terminal and for pipes."""
