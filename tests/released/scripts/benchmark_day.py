from launch import load_day, run

finished = run(load_day("RC204-H"), "lookahead")
print(finished.result.travel_time, finished.events[-1])
