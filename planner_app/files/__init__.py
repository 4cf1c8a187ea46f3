"""Reading users' tables and writing results.

The ways in are `reading` and `importing`. `locating` finds the sheets and files, which go through
`formats` and `parsing` to `assembling`; `leftovers` tells what was not read.
The ways out are `exporting`, `case_writing` and `templates`, which write through `reports`.
"""
