"""Capacitated location: which sites to open, and whom each serves, at the least cost."""
