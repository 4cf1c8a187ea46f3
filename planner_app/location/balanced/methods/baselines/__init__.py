"""The exact model, and the heuristics of Schmidt's thesis."""
