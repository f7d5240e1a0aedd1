"""The kinds of campaign. Each has the same parts, and none imports another."""
