"""The steps that turn a planner's tables into the plain arrays of an instance."""
