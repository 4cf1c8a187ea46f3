"""The project network: its layout, its painting and the editable view."""
