"""Live scans: from a plan, through the devices, to a journal of durable points."""
