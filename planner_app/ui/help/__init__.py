"""The manual inside the window, and the Help menu."""
