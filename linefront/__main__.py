from linefront.cli import main

main()
