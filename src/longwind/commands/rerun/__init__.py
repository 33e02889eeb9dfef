"""``longwind rerun``."""
