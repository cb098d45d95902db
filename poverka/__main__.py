from poverka.cli import main

raise SystemExit(main())
