"""``longwind inspect``."""
