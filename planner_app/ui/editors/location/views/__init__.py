"""What each problem adds to the map: a module of its name, with a class `View`."""
