"""What the methods of several location problems are built from."""
