import sys

from rdnset.cli import main

sys.exit(main())
