from onegood_cli.main import main

main()
