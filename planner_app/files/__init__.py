"""Reading users' tables and writing results.

The ways in are `reading` and `importing`, which go through `formats` and `parsing` to `assembling`.
The ways out are `exporting`, `case_writing` and `templates`, which write through `reports`.
"""
