"""A map that draws a hundred thousand points and still pans smoothly."""
