"""The Study page. `form` designs a study, `jobs` runs it in the background, and `view` shows it."""
