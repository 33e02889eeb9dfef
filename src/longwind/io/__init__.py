"""Any file becomes a record of wind channels, and one of them a wind series."""
