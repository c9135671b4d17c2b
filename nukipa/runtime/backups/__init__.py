"""`nukipa backup` and `restore`. Files are rows, so a dump of the database and the key are all there is."""
