"""``longwind assess``: a project of several stations, to net energy."""
