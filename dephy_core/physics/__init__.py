"""Numerics in SI units: arrays in, arrays out, with no knowledge of files or metadata."""
