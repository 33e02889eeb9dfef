"""Gridded reanalysis becomes a record at a point."""
