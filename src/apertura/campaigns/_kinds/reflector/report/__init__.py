"""What the report says of a dish, besides its pages."""
