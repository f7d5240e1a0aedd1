"""What the report says of a planar scan, besides its pages."""
