"""Other models' formats: what exporters and importers declare, and how a case is held to it."""
