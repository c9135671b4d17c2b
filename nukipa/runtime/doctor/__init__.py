"""`nukipa doctor`: looks, and changes nothing."""
