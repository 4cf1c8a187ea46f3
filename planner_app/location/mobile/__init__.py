"""Mobile facility location: where to move the facilities that exist today."""
