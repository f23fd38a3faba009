"""FMUs: `export` writes one that `slave` runs in its host, and `controller` runs another's."""
