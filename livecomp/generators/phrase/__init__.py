"""The generator `phrase`, which composes in whole gak and brings its own phrases back.

It plans a phrase at a time. `grid` lays out the source's rhythms as spots, with each note leading from one spot to
another. `fit` says how well each node suits each coming column. `returns` finds the earlier phrases that suit those
columns. `outlook` sums backward how well the music can go on from each spot, and `search` then draws the notes forward.
`form` is the record of what has been played, `composer` puts all of it together, and `planner` is the generator that
keeps the plan.

The weights are the same for every piece. docs/method.md says how they were set.
"""
