"""The field's own file formats, read and written."""
