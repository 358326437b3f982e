// The line to a running day. Every connection gets the day from its beginning, so a late page catches up.

export function connect(run, playback) {
  const news = new EventSource("news");
  let sent = Promise.resolve();

  function control(speed, paused) {
    const headers = { "Content-Type": "application/json" };
    const request = { method: "POST", headers, body: JSON.stringify({ speed, paused }) };
    sent = sent.then(() => fetch("control", request)).catch(hangUp); // one at a time, so that the last one holds
  }

  function end(outcome) {
    if (run.outcome) return;
    run.outcome = outcome;
    playback.release();
  }

  function hangUp() {
    news.close();
    end({ complete: false, error: "The connection to the run was lost." });
  }

  // The line stays open after the day, which tells the command that somebody is still looking.
  news.addEventListener("error", hangUp);
  news.addEventListener("message", ({ data }) => {
    const { entries, status, outcome } = JSON.parse(data);
    if (run.outcome) return;
    run.append(entries);
    playback.follow(status, control);
    if (outcome) end(outcome);
  });
}
