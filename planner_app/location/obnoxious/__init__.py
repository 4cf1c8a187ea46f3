"""The obnoxious median: sites as far from the demand as possible."""
