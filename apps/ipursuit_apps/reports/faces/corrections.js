const LEFT_OUT = -1;
const LARGEST_MATCHING = 250_000; // clusters × true people; beyond it, an edit would take seconds

/** The clustering as the user has corrected it: the run's result with a list of edits replayed. */
class Corrections {
  constructor(result) {
    this.result = result;
    this.noun = result.boxes ? "face" : "image";
    this.storageKey = `ipursuit-gallery-${result.fingerprint}`;
    this.edits = [];
    this.downloaded = "[]";
    this.runSizes = new Map();
    for (const cluster of result.clusters) this.runSizes.set(cluster, (this.runSizes.get(cluster) ?? 0) + 1);
    this.restore();
  }

  /** Take up the edits kept by an earlier visit, or by another tab. */
  restore() {
    try {
      const kept = JSON.parse(localStorage.getItem(this.storageKey));
      if (kept) [this.edits, this.downloaded] = [kept.edits, kept.downloaded];
    } catch {
      // Storage is switched off; the warning on leaving still guards the edits.
    }
    this.replay();
  }

  store() {
    try {
      const { edits, downloaded } = this;
      localStorage.setItem(this.storageKey, JSON.stringify({ edits, downloaded }));
    } catch {
      // As in restore.
    }
  }

  setEdits(edits) {
    this.edits = edits;
    this.store();
    this.replay();
  }

  markDownloaded() {
    this.downloaded = JSON.stringify(this.edits);
    this.store();
  }

  get unsaved() {
    return this.edits.length > 0 && this.downloaded !== JSON.stringify(this.edits);
  }

  replay() {
    const { clusters, confidence, names, reasons, held } = this.result;
    this.clusters = [...clusters];
    this.confidence = [...confidence];
    this.names = new Map(Object.entries(names).map(([cluster, name]) => [Number(cluster), name]));
    this.reasons = { ...reasons };
    this.confirmed = new Set(held); // the clusters that a later run will hold fixed
    this.mergedInto = new Map();
    this.moved = new Set();
    this.unusedCluster = clusters.reduce((a, b) => Math.max(a, b), -1) + 1;
    for (const edit of this.edits) this[edit.kind](edit);
    this.members = this.groupMembers();
    this.match = this.matchPeople();
  }

  move({ row, to, reason }) {
    if (to !== LEFT_OUT) this.confirmed.add(this.clusters[row]).add(to);
    this.clusters[row] = to;
    this.confidence[row] = to === LEFT_OUT ? 0 : 1;
    this.reasons[row] = reason ?? this.result.userReasons.leftOut;
    this.moved.add(row);
    this.unusedCluster = Math.max(this.unusedCluster, to + 1);
  }

  merge({ from, to }) {
    this.clusters = this.clusters.map((cluster) => (cluster === from ? to : cluster));
    if (this.names.has(from) && !this.names.has(to)) this.names.set(to, this.names.get(from));
    this.mergedInto.set(from, to);
    this.confirmed.add(to);
  }

  /** A whole cluster of false finds, such as one pattern in many photos. */
  dismiss({ cluster }) {
    for (const row of this.clusters.keys()) {
      if (this.clusters[row] === cluster) this.move({ row, to: LEFT_OUT, reason: this.result.userReasons.notAFace });
    }
  }

  rename({ cluster, name }) {
    if (name) this.names.set(cluster, name);
    else this.names.delete(cluster);
    this.confirmed.add(cluster);
  }

  /** The answer "no" to "same person?". */
  separate({ first, second }) {
    this.confirmed.add(first).add(second);
  }

  /** The cluster that one of the run's has become part of. */
  current(cluster) {
    return this.mergedInto.has(cluster) ? this.current(this.mergedInto.get(cluster)) : cluster;
  }

  /** Map each cluster to its rows that have a picture, most confident first. */
  groupMembers() {
    const { clusters, confidence } = this;
    const { tiles } = this.result;
    const members = new Map();
    for (const row of tiles.keys()) {
      if (tiles[row] < 0) continue;
      if (!members.has(clusters[row])) members.set(clusters[row], []);
      members.get(clusters[row]).push(row);
    }
    for (const rows of members.values()) rows.sort((a, b) => confidence[b] - confidence[a] || tiles[a] - tiles[b]);
    // The largest come first, by their size in the run, so that no card jumps away after an edit.
    const size = (cluster) => (cluster === LEFT_OUT ? -1 : (this.runSizes.get(cluster) ?? 0));
    return new Map([...members].sort(([a], [b]) => size(b) - size(a) || a - b));
  }

  /** A cluster of one face that the user has neither named nor made. */
  isSeenOnce(cluster) {
    const rows = this.members.get(cluster);
    return cluster !== LEFT_OUT && rows.length === 1 && !this.names.has(cluster) && !this.moved.has(rows[0]);
  }

  /** Map clusters to true people, one to one, as the error is counted. */
  matchPeople() {
    const { truth, match } = this.result;
    const people = [...new Set(truth ?? [])].filter(Boolean);
    const clusters = [...this.members.keys()].filter((cluster) => cluster !== LEFT_OUT);
    const nColumns = Math.max(people.length, clusters.length);
    this.isRescored = Boolean(truth) && this.edits.length > 0 && clusters.length * nColumns <= LARGEST_MATCHING;
    if (!this.isRescored) {
      return new Map(Object.entries(match).map(([cluster, person]) => [Number(cluster), person]));
    }
    const columnOf = new Map(people.map((person, column) => [person, column]));
    const gains = clusters.map((cluster) => {
      const counts = new Float64Array(nColumns);
      for (const row of this.members.get(cluster)) if (truth[row]) counts[columnOf.get(truth[row])] += 1;
      // Too little to outweigh one image: it settles ties as the run did.
      if (cluster in match) counts[columnOf.get(match[cluster])] += 0.5 / nColumns;
      return counts;
    });
    const pairs = bestMatching(gains, nColumns).map((row, column) => [row, column]);
    return new Map(
      pairs
        .filter(([row, column]) => row >= 0 && gains[row][column] >= 1)
        .map(([row, column]) => [clusters[row], people[column]]),
    );
  }

  isMistake(row) {
    const person = this.result.truth?.[row];
    const cluster = this.clusters[row];
    return Boolean(person) && cluster !== LEFT_OUT && this.match.get(cluster) !== person;
  }

  /** As the run counts it: over the labelled faces, of which one left out is misplaced. */
  errorPercent() {
    const rows = [...this.members.values()].flat().filter((row) => this.result.truth[row]);
    const wrong = rows.filter((row) => this.clusters[row] === LEFT_OUT || this.isMistake(row));
    return (100 * wrong.length) / rows.length;
  }

  title(cluster) {
    return cluster === LEFT_OUT ? "Left out" : (this.names.get(cluster) ?? `Cluster ${cluster}`);
  }

  /** The run's labels.csv with the edits made, and with what `--corrections` needs to hold them. */
  csv() {
    const { items, truth, boxes, digests } = this.result;
    const { clusters, confirmed, edits } = this;
    const named = [...this.members.keys()].some((cluster) => this.names.has(cluster));
    const sides = boxes ? ["left", "top", "width", "height"] : [];
    const isFree = (row) => clusters[row] !== LEFT_OUT && !confirmed.has(clusters[row]);
    const isCorrected = edits.length || this.result.isCorrected;
    const columns = [
      ["item", (row) => csvText(items[row])],
      ["cluster", (row) => clusters[row]],
      ["confidence", (row) => this.confidence[row].toFixed(4)],
      truth && ["truth", (row) => csvText(truth[row])],
      clusters.includes(LEFT_OUT) && ["reason", (row) => (clusters[row] === LEFT_OUT ? csvText(this.reasons[row]) : "")],
      ...sides.map((side, place) => [side, (row) => boxes[row]?.[place] ?? ""]),
      named && ["name", (row) => csvText(this.names.get(clusters[row]) ?? "")],
      digests && (boxes || isCorrected) && ["digest", (row) => digests[row] ?? ""],
      isCorrected && ["suggested", (row) => (isFree(row) ? clusters[row] : "")],
    ].filter(Boolean);
    const lines = items.map((_, row) => columns.map(([, cell]) => cell(row)));
    return [columns.map(([header]) => header), ...lines].map((cells) => `${cells.join(",")}\n`).join("");
  }
}

/** A cell that a spreadsheet shows as text: the rule of `csv_cell` in Python. */
function csvText(text) {
  const guarded = /^'*[=+\-@\t\r]/.test(text) && !/^-\d+(\.\d+)?$/.test(text) ? `'${text}` : text;
  return /[,;"\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}
