"""The application and its main window: menus, the start page, opening and writing."""
