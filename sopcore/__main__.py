from sopcore.cli.main import main

main()
