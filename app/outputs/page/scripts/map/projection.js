// From degrees to the plane: equirectangular, true to scale along the map's middle parallel.

const KM_A_DEGREE = 111.195;
// The span given to places that all coincide: about a kilometre.
const LEAST_DEGREES = 0.01;
const GRATICULE_PIXELS = 240;

const KNOWN_POSITIONS = Object.values(DATA.positions).flat().filter(Boolean);
const HAS_MAP = KNOWN_POSITIONS.length > 0;

/** The longitude just east of the widest gap between places, so that a map may span 180°. */
function westernEdge(longitudes) {
  const rising = [...longitudes].sort((a, b) => a - b);
  const gaps = rising.map((lon, at) => lon - (at ? rising[at - 1] : rising.at(-1) - 360));
  return rising[gaps.indexOf(most(gaps))];
}

/** The places' extent. `across` and `down` are in degrees of latitude. */
function mapExtent() {
  const west = westernEdge(KNOWN_POSITIONS.map(([lon]) => lon));
  const unwrapped = (lon) => (lon < west ? lon + 360 : lon);
  const east = most(KNOWN_POSITIONS.map(([lon]) => unwrapped(lon)));
  const latitudes = KNOWN_POSITIONS.map(([, lat]) => lat);
  const [south, north] = [least(latitudes), most(latitudes)];
  const middle = { lon: (west + east) / 2, lat: (south + north) / 2 };
  const squeeze = Math.max(Math.cos((middle.lat * Math.PI) / 180), 0.01);
  const across = Math.max((east - west) * squeeze, LEAST_DEGREES);
  return { unwrapped, middle, squeeze, across, down: Math.max(north - south, LEAST_DEGREES) };
}

/** Fits the extent into a sheet of `width` by `height` pixels, inside a margin. */
function projection({ unwrapped, middle, squeeze, across, down }, width, height, margin) {
  const scale = Math.min((width - 2 * margin) / across, (height - 2 * margin) / down);
  const x = (lon) => width / 2 + (lon - middle.lon) * squeeze * scale;
  const y = (lat) => height / 2 - (lat - middle.lat) * scale;
  const lines = (centre, pixels, pixelsADegree, place, signs) => {
    const step = roundNumberBelow(GRATICULE_PIXELS / pixelsADegree);
    const half = (pixels / 2 - margin) / pixelsADegree;
    const first = Math.ceil((centre - half) / step);
    return indices(Math.floor((centre + half) / step) - first + 1)
      .map((at) => (first + at) * step)
      .filter((degrees) => place === x || Math.abs(degrees) <= 90)
      .map((degrees) => ({ at: place(degrees), text: degreesText(degrees, signs) }));
  };
  return {
    point: ([lon, lat]) => ({ x: x(unwrapped(lon)), y: y(lat) }),
    pixelsAKm: scale / KM_A_DEGREE,
    meridians: lines(middle.lon, width, scale * squeeze, x, "WE"),
    parallels: lines(middle.lat, height, scale, y, "SN"),
  };
}

function degreesText(degrees, signs) {
  const wrapped = Number((degrees - 360 * Math.round(degrees / 360)).toFixed(6));
  return `${Math.abs(wrapped)}°${wrapped % 180 ? signs[Number(wrapped > 0)] : ""}`;
}
