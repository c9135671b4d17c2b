"""Running Nukipa: the data folder, the embedded servers and the processes of `up`."""
