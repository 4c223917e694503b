"""What outlasts a page of the dashboard: the files in the data folder, and the work that runs in the background.

- `store` keeps the saved runs, and `comparable` finds those that searched the same orders.
- `issues` records which plan the floor works to, and `counts` when the stock was counted.
- `drafts` keeps each tab's unsaved work and the company's plant. `typed` stores an edited table within a draft.
- `customers` works out what an order book adds to the plant's customers table.
- `jobs` queues and runs searches, and `proofs` computes their lower bounds. Both save to the store.
- `errors` logs unexpected exceptions.

Nothing here imports Streamlit. All browser tabs share this state.
"""
