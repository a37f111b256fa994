// The reader's limits and priorities, and the plan that they lead to.
// Plans are known here by their row. The ranking is that of planning/ranking.py.

const noWorse = (first, second) =>
  first - second <= DATA.scoreTolerance * Math.max(Math.abs(first), Math.abs(second));

const ROWS = indices(DATA.numbers.length);
const RANGES = OBJECTIVES.map((_, column) => {
  const scores = DATA.scores.map((row) => row[column]);
  const [best, worst] = [least(scores), most(scores)];
  return { best, worst, span: noWorse(worst, best) ? 0 : worst - best };
});
const shareOfRange = (score, { best, span }) => (span ? (score - best) / span : 0);
const SHARES = DATA.scores.map((row) => row.map((score, at) => shareOfRange(score, RANGES[at])));
const BALANCED = DATA.balanceRanks.indexOf(0);
const NO_LIMIT = Object.freeze({ low: -Infinity, high: Infinity, typed: Infinity });

const choice = {
  weights: OBJECTIVES.map(() => 0),
  limits: OBJECTIVES.map(() => NO_LIMIT),
  /** The rows within the limits, best first. */
  ranked: [],
  selected: BALANCED,
  /** Whether the reader took this very plan, which then stays while the limits allow it. */
  isPinned: false,
  listeners: [],

  get hasWeights() {
    return this.weights.some(Boolean);
  },

  get hasLimits() {
    return this.limits.some((limit) => limit !== NO_LIMIT);
  },

  meets(row, column) {
    const [score, { low, high }] = [DATA.scores[row][column], this.limits[column]];
    return noWorse(low, score) && noWorse(score, high);
  },

  allows(row) {
    return this.limits.every((_, column) => this.meets(row, column));
  },

  select(row) {
    Object.assign(this, { selected: row, isPinned: true });
    this.announce();
  },

  setWeight(column, weight) {
    this.weights[column] = weight;
    this.isPinned = false;
    this.rank();
  },

  /** `typed` is the upper limit as the reader gave it. */
  setLimit(column, low, high, typed = high) {
    this.limits[column] = low === -Infinity && high === Infinity ? NO_LIMIT : { low, high, typed };
    this.rank();
  },

  reset() {
    this.weights.fill(0);
    this.limits.fill(NO_LIMIT);
    this.isPinned = false;
    this.rank();
  },

  rank() {
    const total = sum(this.weights) || 1;
    const sums = SHARES.map((row) => sum(row.map((share, at) => share * this.weights[at])) / total);
    const allowed = ROWS.filter((row) => this.allows(row));
    const tied = least(allowed.map((row) => sums[row])) + DATA.tie;
    const key = (row) => Math.max(sums[row], tied);
    this.ranked = allowed.sort(
      (a, b) => key(a) - key(b) || DATA.balanceRanks[a] - DATA.balanceRanks[b],
    );
    if (allowed.length && !(this.isPinned && this.allows(this.selected))) {
      Object.assign(this, { selected: this.ranked[0], isPinned: false });
    }
    this.announce();
  },

  announce() {
    for (const listener of this.listeners) listener();
  },
};
