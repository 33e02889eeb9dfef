"""``longwind synthesize``."""
