"""``longwind correct``."""
