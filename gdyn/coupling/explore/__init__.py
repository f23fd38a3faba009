"""The live page. `page/` asks `server` for what `session` runs, with `sliders` and `overlay`."""
