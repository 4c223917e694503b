"""The Set-up page, a wizard that builds a company's plant from its first order file and a few answers.

`steps` draws each step and saves the plant at the end, and `questions` has those about working hours and trucks.
`answers` keeps what has been entered, and `tables` turns that into plant tables for the ordinary reader to check.
"""
