"""The dialog for files that are not in Planner's layout."""
