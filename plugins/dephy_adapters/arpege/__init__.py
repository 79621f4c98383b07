"""arpege."""
