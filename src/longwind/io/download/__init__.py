"""Fetching a reanalysis for a site. Nothing else in longwind touches the network."""
