"""Where clients, sites and regions are, and how far apart."""
