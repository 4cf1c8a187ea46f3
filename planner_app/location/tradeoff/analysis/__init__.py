"""Questions about a front."""
