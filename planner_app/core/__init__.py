"""What every problem shares. Imports nothing else from the application."""
