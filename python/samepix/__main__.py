"""`python -m samepix`, which is the command."""

from ._command import main

raise SystemExit(main())
