from ._evidence import noise_level

__all__ = ["noise_level"]
