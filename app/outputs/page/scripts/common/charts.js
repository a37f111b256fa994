// What the charts share. They use only Plotly's SVG traces, so that they need no WebGL.

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

// Fits between the margins of both A4 and Letter. print.css gives the page the same width.
const PAPER_WIDTH = 680;

// More lines or points than this fill a chart and slow a phone. The ranking takes in every plan.
const MOST_DRAWN = 1500;

/** Every so many rows, so that no more than MOST_DRAWN are left. */
function thinned(rows) {
  const stride = Math.ceil(rows.length / MOST_DRAWN);
  return rows.filter((_, at) => at % stride === 0);
}

/** Plotly reads tags and entities in every text that it draws. */
const chartText = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function shortened(text, letters) {
  const all = [...text];
  if (all.length <= letters) return text;
  // Names that start alike often differ at the end.
  const tail = Math.floor(letters / 3);
  return `${all.slice(0, letters - tail - 1).join("")}…${all.slice(-tail).join("")}`;
}

const chartWidth = (host) => (medium.printing ? PAPER_WIDTH : host.clientWidth);

const chartAxis = (more) => ({
  gridcolor: colour("rule"),
  zeroline: false,
  automargin: true,
  fixedrange: true,
  ...more,
});

function drawChart(host, traces, layout, options = {}) {
  const common = {
    width: chartWidth(host),
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: colour("ink") },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { bgcolor: colour("paper"), font: { color: colour("ink") } },
    // A finger that lands on a chart is to scroll the page.
    dragmode: false,
  };
  Plotly.react(host, traces, { ...common, ...layout }, { displayModeBar: false, ...options });
}
