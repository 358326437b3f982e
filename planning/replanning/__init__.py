"""What `reoptimize` and `lookahead` are made of: drafts of the rest of the day, waiting rules, sampled futures."""
