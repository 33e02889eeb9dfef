"""``longwind view``: look at the data in a browser, and flag them."""
