"""What every other part of `campaigns` builds on: errors, units, samples, results, views and analyses."""
