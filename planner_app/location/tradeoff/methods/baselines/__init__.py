"""The methods of Gadegaard's chapters 4 and 5."""
