"""``longwind compare``."""
