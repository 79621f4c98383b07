"""What the exporters `arpege`, `lmdz` and `dephy-v0` read off a driver in the same way."""
