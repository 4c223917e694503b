"""The daily round: issuing a plan to the floor, and carrying it on from what really happened.

- `issuing` marks a plan as issued or withdraws it, and says on every page which plan the floor works to.
- `entry` leads an uploaded book to the morning's page, and offers to start afresh instead.
- `path` lays out that page. Its steps are `today`, `happened` and `outcome`, and `form` holds what is entered in them.
- `stock` takes a stock count, here and on the Orders page. `uploads` keeps a file while its questions are answered.
"""
