"""The published methods that `auto` is measured against."""
