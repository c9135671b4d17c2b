from nukipa.cli import main

main()
