import os

from hypothesis import HealthCheck, settings

os.environ["CARTOFLEET_OFFLINE"] = "1"
os.environ.pop("CARTOFLEET_DATA", None)

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
