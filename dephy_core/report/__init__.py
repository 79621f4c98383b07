"""Cases and builds described for people."""
