"""The location problems, and the territory that they share."""
