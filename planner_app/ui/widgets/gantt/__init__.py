"""The Gantt chart: what it shows, its axis, its painting and the interactive view."""
