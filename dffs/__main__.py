from dffs.cli import main

main()
