"""Coverage: the most demand within a radius of an open site, or the fewest sites for all."""
