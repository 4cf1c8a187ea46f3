"""The search behind `auto`: Lagrangian branch and bound, annealing and neighbourhoods."""
