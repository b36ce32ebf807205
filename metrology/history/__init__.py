"""Standards and instruments over the years: trends, intervals and the impact of a change."""
