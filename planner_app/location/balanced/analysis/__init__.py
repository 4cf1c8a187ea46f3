"""Questions about a balanced plan."""
