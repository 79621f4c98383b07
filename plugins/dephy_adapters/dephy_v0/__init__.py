"""dephy_v0."""
