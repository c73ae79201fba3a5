from livecomp.cli import main

main()
