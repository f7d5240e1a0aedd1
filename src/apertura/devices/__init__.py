"""What stands between a campaign and an antenna. Today that is a simulated planar range."""

__all__: list[str] = []
