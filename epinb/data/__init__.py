"""Reading counts: users' files and the JHU series."""
