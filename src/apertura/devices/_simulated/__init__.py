"""A bench that speaks the wire protocols on loopback, so that the real drivers run on it unchanged."""
