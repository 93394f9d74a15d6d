const LEFT_OUT = -1;

/** The clustering as the user has corrected it: the run's result with a list of edits replayed. */
class Corrections {
  constructor(result) {
    this.result = result;
    this.storageKey = `ipursuit-gallery-${result.fingerprint}`;
    this.edits = [];
    this.downloaded = "[]";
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
    this.clusters = [...this.result.clusters];
    this.confidence = [...this.result.confidence];
    this.names = new Map();
    this.moved = new Set();
    this.unusedCluster = this.clusters.reduce((a, b) => Math.max(a, b), -1) + 1;
    for (const edit of this.edits) this[edit.kind](edit);
    this.members = this.groupMembers();
    this.match = this.matchPeople();
  }

  move({ row, to }) {
    this.clusters[row] = to;
    this.confidence[row] = to === LEFT_OUT ? 0 : 1;
    this.moved.add(row);
    this.unusedCluster = Math.max(this.unusedCluster, to + 1);
  }

  merge({ from, to }) {
    this.clusters = this.clusters.map((cluster) => (cluster === from ? to : cluster));
    if (this.names.has(from) && !this.names.has(to)) this.names.set(to, this.names.get(from));
  }

  rename({ cluster, name }) {
    if (name) this.names.set(cluster, name);
    else this.names.delete(cluster);
  }

  /** Map each cluster to its rows that have a picture, most confident first. */
  groupMembers() {
    const { clusters, confidence } = this;
    const { tiles } = this.result;
    const place = (row) => (clusters[row] === LEFT_OUT ? this.unusedCluster : clusters[row]);
    const rows = [...tiles.keys()].filter((row) => tiles[row] >= 0);
    rows.sort((a, b) => place(a) - place(b) || confidence[b] - confidence[a] || tiles[a] - tiles[b]);
    const members = new Map();
    for (const row of rows) {
      if (!members.has(clusters[row])) members.set(clusters[row], []);
      members.get(clusters[row]).push(row);
    }
    return members;
  }

  /** Map clusters to true people, one to one, as the error is counted. */
  matchPeople() {
    const { truth, match } = this.result;
    if (!truth || !this.edits.length) {
      return new Map(Object.entries(match).map(([cluster, person]) => [Number(cluster), person]));
    }
    const people = [...new Set(truth)];
    const columnOf = new Map(people.map((person, column) => [person, column]));
    const clusters = [...this.members.keys()].filter((cluster) => cluster !== LEFT_OUT);
    const nColumns = Math.max(people.length, clusters.length);
    const gains = clusters.map((cluster) => {
      const counts = new Float64Array(nColumns);
      for (const row of this.members.get(cluster)) counts[columnOf.get(truth[row])] += 1;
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
    const { truth } = this.result;
    const cluster = this.clusters[row];
    return Boolean(truth) && cluster !== LEFT_OUT && this.match.get(cluster) !== truth[row];
  }

  /** As the run counts it: over the readable images, of which one left out is misplaced. */
  errorPercent() {
    const rows = [...this.members.values()].flat();
    const wrong = rows.filter((row) => this.clusters[row] === LEFT_OUT || this.isMistake(row));
    return (100 * wrong.length) / rows.length;
  }

  title(cluster) {
    return cluster === LEFT_OUT ? "Left out" : (this.names.get(cluster) ?? `Cluster ${cluster}`);
  }

  /** The run's labels.csv with the edits made, and a last column `name` if any cluster has one. */
  csv() {
    const { items, truth, reasons } = this.result;
    const named = [...this.members.keys()].some((cluster) => this.names.has(cluster));
    const reason = (row) => (this.clusters[row] === LEFT_OUT ? (reasons[row] ?? "left out by the user") : "");
    const columns = [
      ["item", (row) => csvText(items[row])],
      ["cluster", (row) => this.clusters[row]],
      ["confidence", (row) => this.confidence[row].toFixed(4)],
      truth && ["truth", (row) => csvText(truth[row])],
      this.clusters.includes(LEFT_OUT) && ["reason", (row) => csvText(reason(row))],
      named && ["name", (row) => csvText(this.names.get(this.clusters[row]) ?? "")],
    ].filter(Boolean);
    const lines = items.map((_, row) => columns.map(([, cell]) => cell(row)));
    return [columns.map(([header]) => header), ...lines].map((cells) => `${cells.join(",")}\n`).join("");
  }
}

/** A cell that a spreadsheet shows as text: the rule of `csv_cell` in Python. */
function csvText(text) {
  const guarded = /^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[,;"\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}
