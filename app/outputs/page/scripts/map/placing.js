// Keeping the map's marks and names from hiding each other.

const GRID_PIXELS = 3;
// A mark is moved by at most this many of its own widths. Past that, zooming parts them.
const MOST_RINGS = 3;

/** The parts of a sheet that are taken, on a coarse grid. */
class Occupancy {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: new Set() });
  }

  /** Take the box around this centre if it is free and on the sheet, and say whether it was. */
  take({ x, y }, width, height) {
    const [left, right] = [x - width / 2, x + width / 2];
    const [top, bottom] = [y - height / 2, y + height / 2];
    if (left < 0 || top < 0 || right > this.width || bottom > this.height) return false;
    const cells = [];
    for (let row = Math.floor(top / GRID_PIXELS); row * GRID_PIXELS < bottom; row++) {
      for (let column = Math.floor(left / GRID_PIXELS); column * GRID_PIXELS < right; column++) {
        const cell = row * this.width + column;
        if (this.taken.has(cell)) return false;
        cells.push(cell);
      }
    }
    for (const cell of cells) this.taken.add(cell);
    return true;
  }

  /** The nearest free spot for a mark, such as a depot in the same town as a site. */
  placeMark(point, size) {
    for (let ring = 0; ring <= MOST_RINGS; ring++) {
      for (const turn of indices(8 * ring || 1)) {
        const angle = Math.PI * (1 + turn / (4 * ring || 1));
        const reach = ring * (size + 2 * GRID_PIXELS);
        const spot = { x: point.x + reach * Math.cos(angle), y: point.y + reach * Math.sin(angle) };
        if (this.take(spot, size, size)) return spot;
      }
    }
    return point;
  }

  /** The centre of a free box beside a mark, and plainly nearer to it than to other `marks`. */
  placeName(mark, width, height, marks) {
    const [across, down] = [width, height].map((side) => (side + mark.size) / 2 + GRID_PIXELS);
    const slid = (width - mark.size) / 2;
    const offsets = [across, -across].map((dx) => [dx, 0]);
    for (const dx of [0, slid, -slid, across, -across]) offsets.push([dx, -down], [dx, down]);
    const gap = (centre, { x, y, size }) =>
      Math.max(Math.abs(x - centre.x) - width / 2, Math.abs(y - centre.y) - height / 2) - size / 2;
    const isPlain = (centre) =>
      marks.every((other) => other === mark || gap(centre, other) > 2 * GRID_PIXELS);
    return offsets
      .map(([dx, dy]) => ({ x: mark.x + dx, y: mark.y + dy }))
      .find((centre) => isPlain(centre) && this.take(centre, width, height));
  }
}
