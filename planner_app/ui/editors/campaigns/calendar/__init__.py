"""The calendar of activities: its layout, painting, handling and tab."""
