from aisdata.cli.main import main

main()
