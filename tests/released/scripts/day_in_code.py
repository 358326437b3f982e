from launch import run
from planning import Customer, Day, Depot

customers = [
    Customer(id=1, x=3, y=4, demand=4, ready=10, due=30, service=2),
    Customer(id="b", x=6, y=8, demand=4, ready=20, due=60, probability=0.8, request_time=11),
]
day = Day(name="tiny", vehicles=2, capacity=10, depot=Depot(x=0, y=0, ready=0, due=100), customers=customers)
print(run(day, "reoptimize").result.routes)
