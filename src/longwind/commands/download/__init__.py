"""``longwind download``: fetch a reanalysis for a site."""
