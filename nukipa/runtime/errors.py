class StartupError(Exception):
    """Nukipa cannot start. The message gives the cause and the remedy, and is shown with no traceback."""
