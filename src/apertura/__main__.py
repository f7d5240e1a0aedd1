from apertura.console import main

main()
