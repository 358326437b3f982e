// How states look. Each has a shape of its own, so that none is told by colour alone.

const polygon = (...corners) => (path, x, y, size) => {
  corners.forEach(([across, down], index) => path[index ? "lineTo" : "moveTo"](x + across * size, y + down * size));
  path.closePath();
};

const strokes = (...lines) => (path, x, y, size) => {
  for (const [across, down] of lines) {
    path.moveTo(x - across * size, y - down * size);
    path.lineTo(x + across * size, y + down * size);
  }
};

export function circle(path, x, y, size) {
  path.moveTo(x + size, y);
  path.arc(x, y, size, 0, 2 * Math.PI);
}

/** A symbol with a `line` width is drawn in outline. Later ones lie on top. */
export const STATES = {
  "no-show": { label: "No-show", trace: strokes([0.9, 0], [0, 0.9]), line: 1.2 },
  forecast: { label: "Forecast", trace: (path, x, y, size) => circle(path, x, y, size * 0.85), line: 1.3 },
  served: { label: "Served", trace: polygon([-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]) },
  cancelled: { label: "Cancelled", trace: polygon([-1.2, -0.9], [1.2, -0.9], [0, 1.2]) },
  assigned: { label: "Assigned", trace: circle },
  rejected: { label: "Rejected", trace: strokes([1, 1], [1, -1]), line: 2.4 },
  requested: { label: "Requested", trace: polygon([0, -1.5], [1.5, 0], [0, 1.5], [-1.5, 0]) },
};

export const ACTIVITIES = {
  driving: "Driving",
  serving: "Serving",
  loading: "Loading",
  resting: "On a break",
  waiting: "Waiting",
  idle: "At the depot",
  finished: "Finished",
  "broke-down": "Broken down",
};

export const PICKUP = { trace: polygon([-1.1, 0.9], [1.1, 0.9], [0, -1.1]), line: 1.5 };

/** In the colour of their state, and in its shape unless another is given. */
export function drawCustomers(context, theme, state, points, size, { trace, line } = STATES[state]) {
  context.fillStyle = context.strokeStyle = theme.colour(state);
  context.lineWidth = line * Math.min(1, size / 3.2) || 1;
  for (const [x, y] of points) {
    context.beginPath();
    trace(context, x, y, size);
    if (line) context.stroke();
    else context.fill();
  }
}

export function drawDepot(context, theme, [x, y], size) {
  context.beginPath();
  polygon([0, -1.2], [1.1, -0.2], [1.1, 1], [-1.1, 1], [-1.1, -0.2])(context, x, y, size);
  Object.assign(context, { fillStyle: theme.colour("ink"), strokeStyle: theme.colour("map"), lineWidth: 3 });
  context.stroke();
  context.fill();
}
