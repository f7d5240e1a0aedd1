"""The manifest: its keys, and reading it with messages that name the key."""
