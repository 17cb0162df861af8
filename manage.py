#!/usr/bin/env python
"""The same commands as `weldwatch`, and Django's own besides."""

from integrity.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
