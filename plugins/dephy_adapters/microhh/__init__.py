"""microhh."""
