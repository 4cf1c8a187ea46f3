"""Ways to find a schedule."""
