"""Running a campaign: what is missing or stale, its scan's process, and its exports."""
