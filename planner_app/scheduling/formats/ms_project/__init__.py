"""Microsoft Project XML: `reading` makes a case of a file, and `writing` a file of a plan."""
