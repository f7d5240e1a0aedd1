"""Raw samples into a field that is ready for analysis."""
