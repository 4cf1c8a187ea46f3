"""Balanced location: which sites to keep so that their use is high and even."""
