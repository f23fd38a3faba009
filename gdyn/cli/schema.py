from gdyn.cli.terminal import print_json
from gdyn.scenario.schema import json_schema


def schema() -> None:
    """Print the JSON Schema, with which editors complete and check scenario files."""
    print_json(json_schema())
