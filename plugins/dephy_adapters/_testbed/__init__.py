"""What the formats `knmi` and `dephy2` share: DEPHY2 was modelled on the KNMI testbed's files."""
