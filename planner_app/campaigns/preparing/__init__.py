"""The steps from the user's tables to the arrays of an instance."""
