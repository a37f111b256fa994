// Each site's share of need met: as its deliveries arrive, or in a schedule day by day.

// More lines than this are a blur. The table below the chart has every site.
const MOST_SITE_LINES = 60;

const progress = { sites: [], overall: [], axis: null, chosen: null };

const progressTable = new Pager(byId("arrivals"), TIMELINE_ROWS, (sites) =>
  timeline(
    [{ title: "Site" }, timeColumn("First at"), timeColumn("Last at", "wide-only"), numeric("Met")],
    sites.map((row) => [
      button({ className: "plain", onclick: () => followSite(row) }, label(SITES[row.site])),
      ...[0, -1].map((end) => (row.calls.length ? timeText(row.calls.at(end)) : "–")),
      siteShareText(row.steps.at(-1).share),
      row.steps.map(({ time, share }, at) => {
        const title = `${siteShareText(share)} ${stepText(time)}`;
        const band = element("span", { className: `band ${shareClass(share)}`, title });
        const { end } = progress.axis;
        return during(band, time, row.steps[at + 1]?.time ?? end, 0, end);
      }),
    ]),
    progress.axis,
  ),
);

const stepText = (time) =>
  DAYS ? `by the end of ${dayText(Math.min(time / DAY, DAYS - 1))}` : `from ${timeText(time)}`;

function setUpProgress() {
  const sites = SITES.map((_, site) => ({ site, calls: [], steps: [] }));
  const stops = TRIPS.filter(arrives)
    .flatMap((trip) => trip.stops.filter(({ place }) => place < SITES.length))
    .sort((a, b) => a.arrive - b.arrive);
  for (const { place, arrive } of stops) sites[place].calls.push(arrive);
  (IS_SCHEDULE ? stepByDay : stepByDelivery)(sites, stops);
  const wait = ({ calls, steps }) => calls[0] ?? (steps.at(-1).share < 1 ? Number.MAX_VALUE : -1);
  progress.sites = sites.filter(({ site }) => NEEDS[site]).sort((a, b) => wait(b) - wait(a));
  progress.chosen = progress.sites[0] ?? null;
  progressTable.show(progress.sites);
  byId("progress").hidden = false;
  drawProgress();
}

function stepByDay(sites) {
  const steps = (shares) => shares.map((share, at) => ({ time: at * DAY, share }));
  for (const row of sites) row.steps = steps(DATA.sharesByDay.map((shares) => shares[row.site]));
  Object.assign(progress, { overall: steps(DATA.overallByDay), axis: timeAxis(DAYS * DAY) });
  byId("progress-title").textContent = "Share of all the days' need met, by the end of each day";
}

function stepByDelivery(sites, stops) {
  const [held, need] = [receivedBefore(), sum(NEEDS)];
  for (const { site, steps } of sites) steps.push({ time: 0, share: shareMet(held, site) });
  let met = sum(sites.map(({ site }) => needMet(held, site)));
  progress.overall = [{ time: 0, share: met / need }];
  for (const { place: site, arrive: time, goods } of stops) {
    met -= needMet(held, site);
    for (const [item, parts] of goods) held[cellOf(site, item)] += parts;
    met += needMet(held, site);
    sites[site].steps.push({ time, share: shareMet(held, site) });
    progress.overall.push({ time, share: met / need });
  }
  // The axis runs on a little, so that the last delivery's colour shows.
  progress.axis = timeAxis(1.08 * stops.at(-1).arrive);
}

function followSite(row) {
  progress.chosen = row;
  drawProgress();
  showPlace(byId("progress-chart"), "site", row.site);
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
    customdata: [...steps.map(({ time }) => time), axis.end].map(stepText),
    hovertemplate: "%{fullData.name}<br>%{y:.1%} %{customdata}<extra></extra>",
  });
  const faint = sites.length > MOST_SITE_LINES ? [] : sites;
  const traces = [
    ...faint.map(({ site, steps }) => ({ ...line(SITES[site], steps, "kept", 1), opacity: 0.55 })),
    line("All sites together", overall, "ink", 3),
    ...(chosen ? [line(SITES[chosen.site], chosen.steps, "selected", 3)] : []),
  ];
  const ticks = DATA.clock
    ? { tickvals: axis.ticks, ticktext: axis.texts }
    : { title: { text: "time" } };
  drawChart(byId("progress-chart"), traces, {
    height: 260,
    margin: { l: 40, r: 8, t: 8, b: 40 },
    xaxis: chartAxis({ ...ticks, range: [0, axis.end] }),
    yaxis: chartAxis({ rangemode: "tozero", tickformat: ".1~%" }),
  });
  byId("progress-legend").replaceChildren(
    legendKey("overall", "all sites together"),
    chosen ? legendKey("selected", label(SITES[chosen.site])) : "",
    faint.length ? legendKey("kept", "each other site") : "",
  );
}
