"""A fleet of plants: its power from the weather, its calibration, and its scores."""
