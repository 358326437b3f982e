Route #1: 2
Route #2:
Route #3:
Route #4: 4 3
Cost: 92.6348
