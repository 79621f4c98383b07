"""dephy2."""
