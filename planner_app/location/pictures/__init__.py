"""What drawing a territory needs, with or without the window."""
