"""``python -m hdpa_theory`` is the ``hdpa`` command."""

import sys

from ._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
