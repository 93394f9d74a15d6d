const FACES_A_SIDE = 8;

/** "Same person?", for the pairs of clusters that are most alike. */
class Questions {
  constructor(cards, applyEdit) {
    this.cards = cards;
    this.corrections = cards.corrections;
    this.skipped = new Set();
    const answer = (edit) => () => {
      const [first, second] = this.open()[0];
      applyEdit(edit(first, second));
    };
    byId("same").onclick = answer((to, from) => ({ kind: "merge", from, to }));
    byId("different").onclick = answer((first, second) => ({ kind: "separate", first, second }));
    byId("unsure").onclick = () => {
      this.skipped.add(String(this.open()[0]));
      this.render();
    };
  }

  /** The pairs still to ask about. Earlier answers may have merged a cluster into another. */
  open() {
    const { corrections } = this;
    const { members, names, edits, result } = corrections;
    const now = (pair) => pair.map((cluster) => corrections.current(cluster)).sort((a, b) => a - b);
    const refused = edits.filter(({ kind }) => kind === "separate").map(({ first, second }) => now([first, second]));
    const closed = new Set([...refused.map(String), ...this.skipped]);
    const sharePhoto = ([first, second]) => {
      const photos = new Set(members.get(first).map((row) => result.digests[row]));
      return members.get(second).some((row) => photos.has(result.digests[row]));
    };
    const pairs = new Map(result.questions.map(now).map((pair) => [String(pair), pair]));
    return [...pairs.values()].filter((pair) =>
      pair[0] !== pair[1] && !closed.has(String(pair)) && pair.every((cluster) => members.has(cluster))
      && !pair.every((cluster) => names.has(cluster)) && !sharePhoto(pair));
  }

  render() {
    const open = this.open();
    byId("questions").hidden = !open.length;
    byId("questions-left").textContent = `${counted(open.length, "pair")} to check`;
    byId("pair").replaceChildren(...(open[0] ?? []).map((cluster) => this.side(cluster)));
  }

  side(cluster) {
    const rows = this.corrections.members.get(cluster);
    const shown = rows.filter((_, place) => place % Math.ceil(rows.length / FACES_A_SIDE) === 0);
    const faces = shown.map((row) => Object.assign(this.cards.face(row), { tabIndex: 0, draggable: false }));
    const caption = [element("bdi", {}, this.corrections.title(cluster)), ` · ${counted(rows.length, "face")}`];
    return element("div", {}, element("p", { className: "small muted" }, ...caption), element("div", { className: "members" }, ...faces));
  }
}
