"""ccpp."""
