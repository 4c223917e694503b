"""Starting and watching searches, on the Optimise page and wherever else a run can be started.

`options` is the form, and `readiness` warns of inputs that would give a misleading plan. `launch` queues the search,
and `progress` shows it while it runs. `tuning` compares the finished runs on the same orders.
"""
