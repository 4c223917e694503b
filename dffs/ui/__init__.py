"""What the dashboard's pages share: the shell, the session, background runs and the store of saved runs."""
