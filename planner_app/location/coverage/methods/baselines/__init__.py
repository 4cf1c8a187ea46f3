"""The textbook model that `auto` is measured against."""
