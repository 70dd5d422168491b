"""Where the outside test data is: beside the project, or wherever `RELXML_TEST_DATA` says."""

import os
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("RELXML_TEST_DATA") or PROJECT.parent / "shared").resolve()
ABSENT = f"no test data at {SHARED}; set RELXML_TEST_DATA to its folder"
