"""Which machine makes each job, and when, for given routes."""
