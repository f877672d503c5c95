from fatlab.cli.main import main

main()
