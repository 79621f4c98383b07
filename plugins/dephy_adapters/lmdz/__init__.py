"""lmdz."""
