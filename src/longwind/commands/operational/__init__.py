"""``longwind operational``: the long-term yield of a running farm."""
