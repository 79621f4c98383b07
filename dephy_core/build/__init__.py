"""From hooks to a Definition, from a Definition to a Driver, and the record of each choice."""
