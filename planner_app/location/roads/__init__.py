"""How far or how long each trip is: the units, the Roads table, and OpenStreetMap road maps."""
