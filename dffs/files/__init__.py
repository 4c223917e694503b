"""Tables in, results out. Import from the submodules, so that a command loads only what it uses."""
