"""knmi."""
