#!/usr/bin/env python
from nukipa.cli import main

if __name__ == "__main__":
    main()
