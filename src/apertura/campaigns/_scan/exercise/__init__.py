"""The first hour on real hardware: a guided trial of all that a scan relies on."""
