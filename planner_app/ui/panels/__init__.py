"""The parts of the window around a picture. Each watches one document."""
