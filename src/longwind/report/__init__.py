"""Documents, their renderers, export files and shared figures. It knows no command."""
