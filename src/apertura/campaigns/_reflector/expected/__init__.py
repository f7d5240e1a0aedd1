"""What a dish should give, before it is measured."""
