"""Print the lowest version that pyproject.toml allows of each library, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["cluster"], *extras["fmu"], *extras["mdf"]):
    name, floor = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=(.+)", requirement).groups()
    print(f"{name}=={floor}")
