"""The compiled part of the search. A change to any file here compiles all of them again."""
