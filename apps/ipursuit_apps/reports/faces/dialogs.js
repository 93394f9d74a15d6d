const LIKELY_CLUSTERS = 13;

/** The detail view of a face, and the questions that rename and merge clusters. */
class Dialogs {
  constructor(cards, applyEdit) {
    this.cards = cards;
    this.corrections = cards.corrections;
    this.applyEdit = applyEdit;

    for (const dialog of document.querySelectorAll("dialog")) {
      dialog.querySelector("[data-close]").onclick = () => dialog.close();
    }
    const detail = byId("detail");
    detail.addEventListener("click", ({ target }) => target === detail && detail.close());
    detail.onclose = () => cards.focusFace(this.row) || cards.focusFace(this.tour[this.stop + 1]);
    detail.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step && !event.target.matches("select")) this.step(step);
    };
    byId("previous").onclick = () => this.step(-1);
    byId("next").onclick = () => this.step(1);
    byId("move-form").onsubmit = (event) => {
      event.preventDefault();
      applyEdit({ kind: "move", row: this.row, to: Number(byId("move-target").value) });
      this.show(this.row);
    };
    byId("name-person").onclick = () => this.rename(this.corrections.clusters[this.row]);
    byId("not-a-face").onclick = () => {
      applyEdit({ kind: "move", row: this.row, to: LEFT_OUT, reason: this.corrections.result.userReasons.notAFace });
      this.show(this.row);
      byId("next").focus();
    };
  }

  openFace(row) {
    // Previous and Next keep their order after a move, so that the user does not lose their place.
    this.tour = this.cards.passing;
    this.stop = this.tour.indexOf(row);
    this.show(row);
    byId("detail").showModal();
  }

  step(by) {
    this.stop = (this.stop + by + this.tour.length) % this.tour.length;
    this.show(this.tour[this.stop]);
  }

  show(row) {
    const { clusters, confidence, result, unusedCluster } = this.corrections;
    this.row = row;
    byId("detail-name").textContent = result.items[row];
    byId("detail-face").replaceChildren(result.boxes ? this.photo(row) : Object.assign(this.cards.face(row, "div"), { role: "img" }));
    byId("name-person").disabled = clusters[row] === LEFT_OUT;

    const facts = [
      ["Placed in", this.describe(clusters[row])],
      clusters[row] === LEFT_OUT && ["Reason", this.corrections.reasons[row]],
      ["Confidence", confidence[row].toFixed(2) + (this.cards.isDoubtful(row) ? " (doubtful)" : "")],
      result.truth?.[row] && ["Truth", result.truth[row] + (this.corrections.isMistake(row) ? " (mistake)" : "")],
    ].filter(Boolean);
    byId("detail-facts").replaceChildren(
      ...facts.map(([term, text]) => element("div", {}, element("dt", {}, term), element("dd", {}, text))),
    );
    byId("move-target").replaceChildren(
      ...this.otherClusters(clusters[row], "Move to…", [row]),
      new Option("A new cluster", unusedCluster),
      ...(clusters[row] === LEFT_OUT ? [] : [new Option("Leave out", LEFT_OUT)]),
    );
    this.showNeighbors(row);
  }

  /** The whole photo, with a box round the face. */
  photo(row) {
    const { boxes, sizes, digests, pictures } = this.corrections.result;
    const [width, height] = sizes[row];
    const box = element("span", { className: "box" });
    ["left", "top", "width", "height"].forEach((side, place) => {
      box.style[side] = `${(100 * boxes[row][place]) / sizes[row][place % 2]}%`;
    });
    const picture = element("img", { src: `${pictures}/${digests[row]}.jpg`, alt: "The whole photo", width, height });
    const photo = element("div", { className: "photo" }, picture, box);
    photo.style.setProperty("--shape", width / height);
    return photo;
  }

  showNeighbors(row) {
    const { clusters, result } = this.corrections;
    const list = byId("neighbors");
    const hadFocus = list.contains(document.activeElement);
    const cells = (result.neighbors?.[row] ?? []).filter((other) => other >= 0).map((other) => {
      const face = Object.assign(this.cards.face(other), { tabIndex: 0, onclick: () => this.show(other) });
      const className = clusters[other] === clusters[row] ? "muted" : "elsewhere";
      const place = clusters[other] === LEFT_OUT ? "left out" : (this.corrections.names.get(clusters[other]) ?? `in ${clusters[other]}`);
      return element("div", {}, face, element("bdi", { className }, place));
    });
    const none = result.neighbors ? "This face has none." : "This method makes no direction search.";
    list.replaceChildren(...(cells.length ? cells : [element("p", { className: "muted" }, none)]));
    if (hadFocus) (list.querySelector("button") ?? byId("next")).focus();
  }

  describe(cluster) {
    const { match, names } = this.corrections;
    if (cluster === LEFT_OUT) return "Left out";
    const name = names.get(cluster) ?? match.get(cluster);
    return name === undefined ? `Cluster ${cluster}` : `Cluster ${cluster} · ${name}`;
  }

  /** The choices for `rows`: the clusters of their neighbours, the named people, then the rest. */
  otherClusters(cluster, prompt, rows) {
    const { corrections } = this;
    const { clusters, members, names, result } = corrections;
    const near = rows.flatMap((row) => result.neighbors?.[row] ?? []).filter((other) => other >= 0);
    const likely = [...new Set(near.map((other) => clusters[other]))].slice(0, LIKELY_CLUSTERS);
    const named = [...names.keys()].sort((a, b) => names.get(a).localeCompare(names.get(b)));
    const rest = [...members.keys()].filter((k) => !corrections.isSeenOnce(k));
    const others = [...new Set([...likely, ...named, ...rest])].filter((k) => k !== cluster && k !== LEFT_OUT && members.has(k));
    return [new Option(prompt, ""), ...others.map((other) => new Option(this.describe(other), other))];
  }

  rename(cluster) {
    const { members, names } = this.corrections;
    const input = byId("new-name");
    input.value = names.get(cluster) ?? "";
    this.ask("rename", `Name cluster ${cluster}`, () => {
      const name = input.value.trim();
      const namesake = [...members.keys()].find((k) => k !== cluster && names.get(k) === name);
      if (namesake !== undefined && confirm(`There is a ${name} already. Is this the same person?`)) {
        this.applyEdit({ kind: "merge", from: cluster, to: namesake });
        return namesake;
      }
      this.applyEdit({ kind: "rename", cluster, name });
      return cluster;
    });
    input.select();
  }

  merge(from) {
    byId("merge-target").replaceChildren(...this.otherClusters(from, "Choose a cluster", this.corrections.members.get(from)));
    this.ask("merge", `Merge ${this.describe(from)} into`, () => {
      const to = Number(byId("merge-target").value);
      this.applyEdit({ kind: "merge", from, to });
      return to;
    });
  }

  dismiss(cluster) {
    const faces = counted(this.corrections.members.get(cluster).length, "face");
    if (confirm(`Mark the ${faces} of cluster ${cluster} as not faces?`)) this.applyEdit({ kind: "dismiss", cluster });
  }

  /** Open a question. `answer` makes the edit, and returns the cluster that gets the focus. */
  ask(id, title, answer) {
    const dialog = byId(id);
    byId(`${id}-title`).textContent = title;
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      dialog.close();
      const cluster = answer();
      if (byId("detail").open) this.show(this.row);
      else byId(`cluster${cluster}`)?.querySelector(`[data-action="${id}"]`).focus();
    };
    dialog.showModal();
  }
}
