"""``longwind turbines``."""
