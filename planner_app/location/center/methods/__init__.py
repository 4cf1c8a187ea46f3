"""Ways to solve the center problem."""
