"""Other people's formats: the published benchmarks' and VROOM's."""
