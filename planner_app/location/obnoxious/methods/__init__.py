"""Ways to solve the obnoxious median."""
