// How the search went.

function drawConvergence() {
  byId("convergence-card").hidden = !progress.length;
  const titles = {
    hypervolume: "Hypervolume",
    best_makespan: withUnit("Best makespan"),
    best_tardiness: withUnit("Best tardiness"),
  };
  const charts = Object.entries(titles)
    .map(([column, title]) => [
      title,
      progress.filter((row) => row[column] !== null).map((row) => [row.seconds, row[column]]),
    ])
    .filter(([, points]) => points.length)
    .map(([title, points]) => [svg("svg", { role: "img", "aria-label": title }), title, points]);
  show(
    byId("convergence"),
    charts.map(([node]) => node),
  );
  for (const [node, title, points] of charts) {
    const [x, y] = scales(
      node,
      [0, ...points.map(([seconds]) => seconds)],
      points.map(([, value]) => value),
    );
    const spots = points.map(([seconds, value]) => [x.at(seconds), y.at(value)]);
    const last = svg("path", { class: "point", d: disc(4), transform: `translate(${spots.at(-1)})` });
    show(node, axes(x, y, "Seconds", title), path("curve", steps(spots)), last);
  }
}

function drawIslands() {
  byId("islands-card").hidden = islands.length < 2;
  if (!byId("islands-card").open) return;
  const colour = (island) => `oklch(0.58 0.16 ${(255 + 137.5 * island) % 360})`;
  const curves = islands.map(({ curve }) => curve ?? []);
  const points = curves.flat();
  const node = byId("island-curves");
  if (points.length) {
    const [x, y] = scales(
      node,
      [0, ...points.map(([, seconds]) => seconds)],
      points.map(([, , value]) => value),
    );
    const drawn = (curve, island) => {
      const d = steps(curve.map(([, seconds, value]) => [x.at(seconds), y.at(value)]));
      return curve.length > 0 && svg("path", { class: "curve", d, style: `stroke: ${colour(island)}` });
    };
    show(node, axes(x, y, "Seconds", "Hypervolume"), curves.map(drawn));
  }
  const name = (island) => [html("span", { style: `color: ${colour(island)}` }, "━ "), `Island ${island + 1}`];
  const rows = islands.map(({ front_share }, island) => [name(island), percent(front_share)]);
  const rest = 1 - islands.reduce((sum, { front_share }) => sum + front_share, 0);
  if (rest >= 0.005) rows.push(["Together, or a starting schedule", percent(rest)]);
  show(byId("island-shares"), table(["Found by", "Share of the front"], rows));
}
