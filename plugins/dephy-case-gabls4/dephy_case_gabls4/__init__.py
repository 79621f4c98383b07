"""GABLS4: the very stable boundary layer at Dome C, Antarctica."""
