"""Rules that find mistakes in drivers, and the comparison of two drivers."""
