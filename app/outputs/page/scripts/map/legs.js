// The lines of the map: the legs that vehicles drive, or without vehicles the lanes.

/** From the largest. `pieces` are [from, to, size, the trip or shipment], with places as in stops. */
function joinedLegs(pieces) {
  const legs = new Map();
  for (const [from, to, size, member] of pieces) {
    const key = `${from} ${to}`;
    if (!legs.has(key)) legs.set(key, { from, to, size: 0, members: [] });
    legs.get(key).size += size;
    legs.get(key).members.push(member);
  }
  return [...legs.values()].sort((a, b) => b.size - a.size);
}

const laneLegs = (rows, size) =>
  joinedLegs(rows.map((row) => [SITES.length + row.depot, row.site, size(row), row]));

/** Each leg has the size of the goods aboard that are `shown`. A tour's way home has none. */
function drivenLegs(isShown, size) {
  return joinedLegs(
    TRIPS.flatMap((trip) => {
      const { depot, stops } = trip;
      const drops = stops.map(({ place: site, goods }) =>
        goods.map(([item, quantity]) => ({ depot, site, item, quantity })).filter(isShown),
      );
      if (!drops.flat().length) return [];
      const home = SITES.length + depot;
      const path = [home, ...stops.map(({ place }) => place), ...(stops.length > 1 ? [home] : [])];
      const aboard = (leg) => sum(drops.slice(leg).flat().map(size));
      return path.slice(1).map((to, leg) => [path[leg], to, aboard(leg), trip]);
    }),
  );
}
