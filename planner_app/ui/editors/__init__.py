"""One editor for each family of problems; `base` says what an editor supplies."""
