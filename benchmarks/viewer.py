"""The size of RC204-H's exported page, and frame times while a 1,000-customer replay is scrubbed in Chromium."""

from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

from benchmarks.common import shared, show, solomon
from launch import run
from launch.viewer.page import replay_page
from tests.support.browser import Viewer, chromium

FRAMES = 300

# Moves the scrubber in every frame, over the whole day and back. Gives the time from each frame to the next.
SCRUB = """async (frames) => {
  const scrubber = document.getElementById("scrubber");
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    const share = 1 - Math.abs(1 - (2 * frame) / frames);
    scrubber.value = Number(scrubber.min) + share * (scrubber.max - scrubber.min);
    scrubber.dispatchEvent(new Event("input"));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, index) => time - times[index]);
}"""


def export_sizes():
    for strategy in ("sc-arnr", "lookahead", "auction"):
        size = len(replay_page([run("RC204-H", strategy)]).html.encode())
        show(f"RC204-H with {strategy}, exported (MB)", size / 1e6, "at most", 2)


def scrubbing(day):
    html = replay_page([run(shared(f"public/homberger/{day}.json"), "kw-arnr", effort=0.05)]).html
    show(f"{day}, exported (MB)", len(html.encode()) / 1e6)
    with TemporaryDirectory() as folder, chromium() as browser:
        (file := Path(folder) / "day.html").write_text(html, encoding="utf-8")
        viewer = Viewer(browser, file.as_uri())
        devtools = viewer.page.context.new_cdp_session(viewer.page)
        devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
        frames = viewer.page.evaluate(SCRUB, FRAMES)
        metrics = {metric["name"]: metric["value"] for metric in devtools.send("Performance.getMetrics")["metrics"]}
        assert not viewer.faults, viewer.faults
    show(f"{day}, scrubbing: page's CPU time a frame (ms)", 1000 * metrics["TaskDuration"] / FRAMES, "below", 16.7)
    show(f"{day}, scrubbing: median frame (ms; 16.7 is 60 Hz)", median(frames), "at most", 20)
    show(f"{day}, scrubbing: 95th percentile (ms)", quantiles(frames, n=20)[-1], "at most", 34)


if __name__ == "__main__":
    solomon("RC204")  # never its stand-in
    export_sizes()
    for day in ("RC1_10_1-M", "RC2_10_4-M"):
        scrubbing(day)
