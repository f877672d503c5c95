"""Write the card's published JSON Schema: python docs/make_schema.py"""

import json
from pathlib import Path

from fatlab.card.schema import schema

if __name__ == "__main__":
    text = json.dumps(schema(), indent=2, ensure_ascii=False) + "\n"
    Path(__file__).with_name("card.schema.json").write_text(text, encoding="utf-8", newline="\n")
