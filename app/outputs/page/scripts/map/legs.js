// The lines of the map: the legs that vehicles drive, or without vehicles the lanes.

/** From the largest. `pieces` are [from, to, size, the trip or shipment], with places as in stops. */
const joinedLegs = (pieces) =>
  grouped(pieces, ([from, to]) => `${from} ${to}`)
    .map((same) => {
      const [[from, to]] = same;
      return { from, to, size: sum(same.map((it) => it[2])), members: same.map((it) => it[3]) };
    })
    .sort((a, b) => b.size - a.size);

const laneLegs = (rows, size) =>
  joinedLegs(rows.map((row) => [SITES.length + row.depot, row.site, size(row), row]));

/** Each leg has the size of the goods aboard that are `shown`. A tour's way home has none. */
function drivenLegs(isShown, size, isWithin) {
  return joinedLegs(
    TRIPS.filter(arrives).flatMap((trip) => {
      const { depot, depart, back, stops } = trip;
      const drops = stops.map((stop) => unloaded(trip, stop).filter(isShown));
      if (!drops.flat().length) return [];
      const home = { place: SITES.length + depot, arrive: back };
      const path = [{ ...home, arrive: depart }, ...stops, ...(stops.length > 1 ? [home] : [])];
      return path.slice(1).flatMap((to, leg) => {
        const [from, aboard] = [path[leg], sum(drops.slice(leg).flat().map(size))];
        return isWithin(from.arrive, to.arrive) ? [[from.place, to.place, aboard, trip]] : [];
      });
    }),
  );
}
