"""Arrays in, results out: SI units, radians, and time as exp(+jwt)."""

__all__: list[str] = []
