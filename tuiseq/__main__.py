from tuiseq.cli import main

main()
