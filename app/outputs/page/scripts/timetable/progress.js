// Each site's share of need met, as its deliveries arrive.

// More lines than this are a blur. The table below the chart has every site.
const MOST_SITE_LINES = 60;

const progress = { sites: [], overall: [], axis: null, chosen: null };

const progressTable = new Pager(byId("arrivals"), TIMELINE_ROWS, (sites) =>
  timeline(
    [{ title: "Site" }, timeColumn("First at"), timeColumn("Last at", "wide-only"), numeric("Met")],
    sites.map(({ site, steps }) => [
      element("button", { type: "button", className: "plain", value: site }, label(SITES[site])),
      ...[steps[1], steps.at(-1)].map((step) => (steps.length > 1 ? timeText(step.time) : "–")),
      siteShareText(steps.at(-1).share),
      steps.map(({ time, share }, at) => {
        const title = `${siteShareText(share)} from ${timeText(time)}`;
        const band = element("span", { className: `band ${shareClass(share)}`, title });
        return during(band, time, steps[at + 1]?.time ?? progress.axis.end, 0, progress.axis.end);
      }),
    ]),
    progress.axis,
    () => LONGEST_DAY,
  ),
);

function setUpProgress() {
  const held = receivedBefore();
  const sites = SITES.map((_, site) => ({
    site,
    steps: [{ time: 0, share: shareMet(held, site) }],
  }));
  let met = sum(sites.map(({ site }) => needMet(held, site)));
  const need = sum(NEEDS);
  progress.overall = [{ time: 0, share: met / need }];
  const stops = TRIPS.flatMap((trip) => trip.stops).sort((a, b) => a.arrive - b.arrive);
  for (const { place: site, arrive: time, goods } of stops) {
    if (site >= SITES.length) continue;
    met -= needMet(held, site);
    for (const [item, parts] of goods) receive(held, site, item, parts);
    met += needMet(held, site);
    sites[site].steps.push({ time, share: shareMet(held, site) });
    progress.overall.push({ time, share: met / need });
  }
  // The axis runs on a little, so that the last delivery's colour shows.
  progress.axis = timeAxis(1.08 * stops.at(-1).arrive);
  const wait = ({ steps }) => steps[1]?.time ?? (steps[0].share < 1 ? Number.MAX_VALUE : -1);
  progress.sites = sites.filter(({ site }) => NEEDS[site]).sort((a, b) => wait(b) - wait(a));
  progress.chosen = progress.sites[0] ?? null;
  progressTable.show(progress.sites);
  progressTable.content.onclick = ({ target }) => {
    const button = target.closest("tr")?.querySelector("button");
    if (!button) return;
    progress.chosen = sites[button.value];
    drawProgress();
    showPlace(byId("progress-chart"), "site", progress.chosen.site);
  };
  byId("arrivals-legend").append(...shareLegend());
  drawProgress();
}

function drawProgress() {
  const { sites, overall, chosen, axis } = progress;
  const line = (name, steps, color, width) => ({
    type: "scatter",
    mode: "lines",
    name: chartText(name),
    x: [...steps.map(({ time }) => time), axis.end],
    y: [...steps, steps.at(-1)].map(({ share }) => share),
    line: { shape: "hv", color: colour(color), width },
    customdata: [...steps.map(({ time }) => time), axis.end].map(timeText),
    hovertemplate: "%{fullData.name}<br>%{y:.1%} at %{customdata}<extra></extra>",
  });
  const faint = sites.length > MOST_SITE_LINES ? [] : sites;
  const traces = [
    ...faint.map(({ site, steps }) => ({ ...line(SITES[site], steps, "kept", 1), opacity: 0.55 })),
    line("All sites together", overall, "ink", 3),
    ...(chosen ? [line(SITES[chosen.site], chosen.steps, "selected", 3)] : []),
  ];
  const common = { gridcolor: colour("rule"), fixedrange: true, automargin: true, zeroline: false };
  const ticks = DATA.clock ? { tickvals: axis.ticks, ticktext: axis.texts } : {};
  drawChart(byId("progress-chart"), traces, {
    height: 260,
    margin: { l: 40, r: 8, t: 8, b: 40 },
    xaxis: { ...common, ...ticks, range: [0, axis.end], title: { text: "time", standoff: 4 } },
    yaxis: { ...common, rangemode: "tozero", tickformat: ".1~%" },
    hovermode: "closest",
    hoverlabel: { bgcolor: colour("paper"), font: { color: colour("ink") } },
  });
  byId("progress-legend").replaceChildren(
    legendKey("overall", "all sites together"),
    chosen ? legendKey("selected", label(SITES[chosen.site])) : "",
    faint.length ? legendKey("kept", "each other site") : "",
  );
}
