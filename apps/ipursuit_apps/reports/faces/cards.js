const FACES_AT_ONCE = 5000; // over all cards; beyond it, each card folds away its middle
const FACES_WHEN_FOLDED = 2000;
const FEWEST_A_CARD = 16;
const UNFOLD_STEP = 1000;
const CARDS_AT_ONCE = 50;
const MOST_LINKS = 200;
const SEEN_ONCE = "once"; // in place of a cluster, for the card that holds all single faces
const SEEN_ONCE_AT_ONCE = 400;

/** The card of each cluster, showing the faces that pass the filters. */
class Cards {
  constructor(container, index, corrections) {
    this.container = container;
    this.index = index;
    this.corrections = corrections;
    this.result = corrections.result;
    this.unfolded = new Map();
    this.nCards = CARDS_AT_ONCE;
    this.showsSeenOnce = false;
    this.doubtLimit = 0;
    this.passing = [];
    container.onkeydown = index.onkeydown = moveFocus;
  }

  isDoubtful(row) {
    const { clusters, confidence } = this.corrections;
    return clusters[row] !== LEFT_OUT && confidence[row] < this.doubtLimit;
  }

  render(passes, isFiltered) {
    const { corrections } = this;
    const shown = [...corrections.members]
      .map(([cluster, rows]) => [cluster, rows.filter(passes)])
      .filter(([, rows]) => rows.length);
    const isPerson = (cluster) => cluster !== LEFT_OUT && !corrections.isSeenOnce(cluster);
    const people = shown.filter(([cluster]) => isPerson(cluster));
    const singles = shown.filter(([cluster]) => corrections.isSeenOnce(cluster)).flatMap(([, rows]) => rows);
    const leftOut = shown.filter(([cluster]) => cluster === LEFT_OUT);
    this.passing = [...people.flatMap(([, rows]) => rows), ...singles, ...leftOut.flatMap(([, rows]) => rows)];

    const drawn = people.slice(0, this.nCards);
    const share = Math.max(FEWEST_A_CARD, Math.floor(FACES_WHEN_FOLDED / Math.max(1, drawn.length)));
    const room = this.passing.length <= FACES_AT_ONCE ? Infinity : share;
    const card = ([cluster, rows]) => this.card(cluster, rows, room);
    const nHidden = people.length - drawn.length;
    const more = actionButton("more-people", `Show more people (${nHidden.toLocaleString("en")} left)`);
    this.container.replaceChildren(
      ...drawn.map(card),
      ...(nHidden ? [more] : []),
      ...(singles.length ? [this.seenOnce(singles, this.showsSeenOnce || isFiltered || !people.length)] : []),
      ...leftOut.map(card),
    );

    const linked = [...corrections.members.keys()].filter(isPerson).slice(0, MOST_LINKS);
    if (corrections.members.has(LEFT_OUT)) linked.push(LEFT_OUT);
    const inView = new Set(shown.map(([cluster]) => cluster));
    const links = linked.map((cluster) => this.link(cluster, inView.has(cluster)));
    if (links.length) links[0].tabIndex = 0;
    this.index.replaceChildren(...links);
    this.people = people.map(([cluster]) => cluster);
  }

  showMorePeople() {
    this.nCards += CARDS_AT_ONCE;
  }

  /** Make room for a cluster's card. Returns whether the cards must be drawn again. */
  reveal(cluster) {
    const needed = this.people.indexOf(cluster) + 1;
    if (needed <= this.nCards) return false;
    this.nCards = needed;
    return true;
  }

  /** One card for all faces that resemble no other, folded away until it is asked for. */
  seenOnce(rows, isOpen) {
    const toggle = Object.assign(actionButton("toggle-seen-once", isOpen ? "Hide" : "Show"), { ariaExpanded: isOpen });
    const count = element("p", { className: "small muted" }, counted(rows.length, this.corrections.noun));
    const title = element("div", {}, element("h3", {}, "Seen once"), count);
    const card = element("article", { className: "panel card", id: "seen-once", ariaLabel: "Seen once" });
    card.append(element("header", {}, title, element("div", { className: "row" }, toggle)));
    if (isOpen) card.append(this.grid(SEEN_ONCE, rows, SEEN_ONCE_AT_ONCE));
    return card;
  }

  grid(cluster, rows, room) {
    const faces = this.fold(rows, room + (this.unfolded.get(cluster) ?? 0));
    faces[0].tabIndex = 0; // one tab stop for the faces of a card; the arrow keys reach the rest
    return element("div", { className: "members" }, ...faces);
  }

  /** A cluster's mean face, which leads to its card and takes a face that is dropped on it. */
  link(cluster, inView) {
    const title = this.corrections.title(cluster);
    const strip = this.result.portraits[cluster];
    const face = strip ? portrait(strip, 0) : this.tile(this.corrections.members.get(cluster)[0]);
    const caption = this.corrections.names.get(cluster) ?? (cluster === LEFT_OUT ? "out" : String(cluster));
    const link = element("a", { href: `#cluster${cluster}`, title, ariaLabel: title, tabIndex: -1 });
    link.classList.toggle("filtered-out", !inView);
    link.dataset.cluster = cluster;
    link.append(face, element("bdi", {}, caption));
    return link;
  }

  card(cluster, rows, room) {
    const card = element("article", { className: "panel card", id: `cluster${cluster}` });
    card.dataset.cluster = cluster;
    card.ariaLabel = this.corrections.title(cluster);
    card.append(this.header(cluster), this.grid(cluster, rows, room));
    return card;
  }

  /** Keep both ends of a long card: the faces that define it, and those worth checking. */
  fold(rows, room) {
    const faces = (some) => some.map((row) => this.face(row));
    if (rows.length <= room + 2) return faces(rows);
    const half = Math.floor(room / 2);
    const more = element("button", { className: "more", tabIndex: -1 });
    more.dataset.action = "unfold";
    more.append(`${(rows.length - 2 * half).toLocaleString("en")} more`);
    return [...faces(rows.slice(0, half)), more, ...faces(rows.slice(-half))];
  }

  unfold(cluster) {
    this.unfolded.set(cluster, (this.unfolded.get(cluster) ?? 0) + UNFOLD_STEP);
  }

  header(cluster) {
    const { members, match, names } = this.corrections;
    const rows = members.get(cluster);
    const nMistakes = rows.filter((row) => this.corrections.isMistake(row)).length;
    const facts = [
      names.has(cluster) && `Cluster ${cluster}`,
      counted(rows.length, this.corrections.noun),
      match.has(cluster) && `truth: ${match.get(cluster)}`,
      nMistakes && counted(nMistakes, "mistake"),
    ].filter(Boolean);
    const header = element("header", {}, element("div", {},
      element("h3", {}, element("bdi", {}, this.corrections.title(cluster))),
      element("p", { className: "small muted" },
        ...facts.flatMap((fact) => [" · ", element("bdi", {}, fact)]).slice(1)),
    ));
    if (cluster in this.result.portraits) header.append(portraits(this.result.portraits[cluster]));
    if (cluster !== LEFT_OUT) {
      const buttons = [actionButton("rename", "Rename"), actionButton("merge", "Merge into…")];
      if (this.result.boxes && !names.has(cluster)) buttons.push(actionButton("dismiss", "Not faces"));
      header.append(element("div", { className: "row tight" }, ...buttons));
    }
    return header;
  }

  tile(row) {
    const { tiles, sheetSide } = this.result;
    const place = tiles[row] % sheetSide ** 2;
    const percent = (steps) => `${(100 * steps) / (sheetSide - 1)}%`;
    const tile = element("span", { className: `tile sheet${Math.floor(tiles[row] / sheetSide ** 2)}` });
    tile.style.backgroundPosition = `${percent(place % sheetSide)} ${percent(Math.floor(place / sheetSide))}`;
    return tile;
  }

  face(row, tag = "button") {
    const states = [
      this.corrections.isMistake(row) && "mistake",
      this.isDoubtful(row) && "doubtful",
      this.corrections.moved.has(row) && "moved",
    ].filter(Boolean);
    const className = ["face", ...states].join(" ");
    const face = element(tag, { className, tabIndex: -1, draggable: true }, this.tile(row));
    const confidence = `confidence ${this.corrections.confidence[row].toFixed(2)}`;
    face.title = face.ariaLabel = [this.result.items[row], confidence, ...states].join(", ");
    face.dataset.row = row;
    return face;
  }

  focusFace(row) {
    const face = this.container.querySelector(`[data-row="${row}"]`);
    if (face) focusWithin(face.parentElement, face);
    return Boolean(face);
  }
}

function moveFocus(event) {
  const grid = event.target.closest(".members, #index");
  if (!grid || event.altKey || event.ctrlKey || event.metaKey) return;
  const cells = [...grid.children];
  const here = cells.indexOf(event.target);
  const perRow = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
  const steps = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: -perRow,
    ArrowDown: perRow,
    Home: -cells.length,
    End: cells.length,
  };
  if (!(event.key in steps)) return;
  event.preventDefault();
  focusWithin(grid, cells[Math.max(0, Math.min(cells.length - 1, here + steps[event.key]))]);
}

function focusWithin(grid, cell) {
  for (const other of grid.children) other.tabIndex = other === cell ? 0 : -1;
  cell.focus();
}

function actionButton(action, text) {
  const button = element("button", {}, text);
  button.dataset.action = action;
  return button;
}

/** One face of a cluster's strip, which has the mean face and then the basis faces. */
function portrait({ address, count }, place) {
  const face = element("span", { className: place ? "portrait" : "portrait mean", role: "img" });
  face.ariaLabel = place ? `Basis face ${place}` : "Mean face";
  face.style.backgroundImage = `url(${address})`;
  face.style.backgroundPositionX = `${(100 * place) / Math.max(1, count - 1)}%`;
  return face;
}

function portraits(strip) {
  const [mean, ...basis] = Array.from({ length: strip.count }, (_, place) => portrait(strip, place));
  const group = (caption, faces) => element("div", {}, element("div", {}, ...faces), caption);
  const groups = [group("mean", [mean]), ...(basis.length ? [group("basis faces", basis)] : [])];
  return element("div", { className: "portraits" }, ...groups);
}
