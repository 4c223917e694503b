"""The daily round: issuing a plan to the floor, and carrying it on from what really happened.

- `issuing` marks a plan as issued or withdraws it, and says on every page which plan the floor works to.
"""
