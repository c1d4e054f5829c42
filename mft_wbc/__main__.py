"""``python -m mft_wbc`` is ``mft-wbc``."""

from mft_wbc.cli import main

main()
