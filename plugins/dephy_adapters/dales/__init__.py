"""dales."""
