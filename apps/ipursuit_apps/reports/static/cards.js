const FACES_AT_ONCE = 5000; // over all cards; beyond it, each card folds away its middle
const FEWEST_A_CARD = 16;
const UNFOLD_STEP = 1000;

/** The card of each cluster, showing the faces that pass the filters. */
class Cards {
  constructor(container, corrections) {
    this.container = container;
    this.corrections = corrections;
    this.result = corrections.result;
    this.unfolded = new Map();
    this.doubtLimit = 0;
    this.passing = [];
    container.addEventListener("keydown", (event) => this.moveFocus(event));
  }

  isDoubtful(row) {
    const { clusters, confidence } = this.corrections;
    return clusters[row] !== LEFT_OUT && confidence[row] < this.doubtLimit;
  }

  render(passes) {
    const shown = [...this.corrections.members]
      .map(([cluster, rows]) => [cluster, rows.filter(passes)])
      .filter(([, rows]) => rows.length);
    this.passing = shown.flatMap(([, rows]) => rows);
    const share = Math.max(FEWEST_A_CARD, Math.floor(FACES_AT_ONCE / shown.length));
    const room = this.passing.length <= FACES_AT_ONCE ? Infinity : share;

    // Cards out of view are not laid out. Each keeps its old height, so an edit makes no jump.
    const heights = new Map([...this.container.children].map((card) => [card.id, card.offsetHeight]));
    const cards = shown.map(([cluster, rows]) => this.card(cluster, rows, room));
    for (const card of cards.filter(({ id }) => heights.has(id))) {
      card.style.setProperty("--height", `${heights.get(card.id)}px`);
    }
    this.container.replaceChildren(...cards);
  }

  card(cluster, rows, room) {
    const faces = this.fold(cluster, rows, room + (this.unfolded.get(cluster) ?? 0));
    faces[0].tabIndex = 0; // one tab stop for the faces of a card; the arrow keys reach the rest
    const members = element("div", { className: "members" }, ...faces);
    const card = element("article", { className: "panel card", id: `cluster${cluster}` });
    card.dataset.cluster = cluster;
    card.ariaLabel = this.corrections.title(cluster);
    card.append(this.header(cluster), members);
    return card;
  }

  /** Keep both ends of a long card: the faces that define it, and those worth checking. */
  fold(cluster, rows, room) {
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
      counted(rows.length, "image"),
      match.has(cluster) && match.get(cluster),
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
      header.append(element("div", { className: "row tight" }, ...buttons));
    }
    return header;
  }

  face(row, tag = "button") {
    const { items, tiles, sheetSide } = this.result;
    const states = [
      this.corrections.isMistake(row) && "mistake",
      this.isDoubtful(row) && "doubtful",
      this.corrections.moved.has(row) && "moved",
    ].filter(Boolean);
    const place = tiles[row] % sheetSide ** 2;
    const percent = (steps) => `${(100 * steps) / (sheetSide - 1)}%`;
    const tile = element("span", { className: `tile sheet${Math.floor(tiles[row] / sheetSide ** 2)}` });
    tile.style.backgroundPosition = `${percent(place % sheetSide)} ${percent(Math.floor(place / sheetSide))}`;

    const face = element(tag, { className: ["face", ...states].join(" "), tabIndex: -1, draggable: true }, tile);
    const confidence = `confidence ${this.corrections.confidence[row].toFixed(2)}`;
    face.title = face.ariaLabel = [items[row], confidence, ...states].join(", ");
    face.dataset.row = row;
    return face;
  }

  focusFace(row) {
    const face = this.container.querySelector(`[data-row="${row}"]`);
    if (face) focusWithin(face.parentElement, face);
    return Boolean(face);
  }

  moveFocus(event) {
    const grid = event.target.closest(".members");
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

/** The mean face and the basis faces, cut from one strip. */
function portraits({ address, count }) {
  const [mean, ...basis] = Array.from({ length: count }, (_, place) => {
    const portrait = element("span", { className: place ? "portrait" : "portrait mean", role: "img" });
    portrait.ariaLabel = place ? `Basis face ${place}` : "Mean face";
    portrait.style.backgroundImage = `url(${address})`;
    portrait.style.backgroundPositionX = `${(100 * place) / Math.max(1, count - 1)}%`;
    return portrait;
  });
  const group = (caption, faces) => element("div", {}, element("div", {}, ...faces), caption);
  const groups = [group("mean", [mean]), ...(basis.length ? [group("basis faces", basis)] : [])];
  return element("div", { className: "portraits" }, ...groups);
}
