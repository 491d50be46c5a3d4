"""What a scenario does to capital, before and after funding gets dearer.

`cet1_paths` and `top_down` give the paths. `addon` is what every funding method offers, `methods` lists
them, `feedback` is the loop that two share, and `reverse_test` holds each against the hurdle.
"""
