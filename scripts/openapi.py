"""Write openapi/openapi.json from the code: `python scripts/openapi.py`."""

import json
from pathlib import Path

from forebay.app.main import create_app

from forebay.service.settings import Settings

if __name__ == "__main__":
    # The store is never called.
    document = create_app(Settings(redis_url="unix:///unused")).openapi()
    target = Path(__file__).parent.parent / "openapi" / "openapi.json"
    target.write_text(json.dumps(document, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
