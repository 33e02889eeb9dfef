"""``longwind simulate``."""
