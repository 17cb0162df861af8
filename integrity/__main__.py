from integrity.cli import main

raise SystemExit(main())
