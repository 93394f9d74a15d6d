const corrections = new Corrections(JSON.parse(byId("data").textContent));
const cards = new Cards(byId("cards"), byId("index"), corrections);
const dialogs = new Dialogs(cards, applyEdit);
const questions = new Questions(cards, applyEdit);

const searchableItems = corrections.result.items.map(searchable);

function applyEdit(edit) {
  setEdits([...corrections.edits, edit]);
}

function setEdits(edits) {
  corrections.setEdits(edits);
  render();
}

function render() {
  const query = searchable(byId("search").value.trim());
  const [mistakes, doubtful] = [byId("only-mistakes").checked, byId("only-doubtful").checked];
  const picked = (row) => (mistakes && corrections.isMistake(row)) || (doubtful && cards.isDoubtful(row));
  cards.doubtLimit = Number(byId("doubt-limit").value);
  const named = new Set([...corrections.names].filter(([, name]) => searchable(name).includes(query)).map(([k]) => k));
  const matches = (row) => searchableItems[row].includes(query) || named.has(corrections.clusters[row]);
  cards.render((row) => matches(row) && (!(mistakes || doubtful) || picked(row)), Boolean(query) || mistakes || doubtful);
  questions.render();
  byId("nothing").hidden = cards.passing.length > 0;
  showCounts();
  showEditStatus();
}

function showCounts() {
  const rows = [...corrections.members.values()].flat();
  const all = counted(rows.length, corrections.noun);
  byId("showing").textContent = [
    cards.passing.length < rows.length ? `${cards.passing.length.toLocaleString("en")} of ${all}` : all,
    corrections.result.truth && counted(rows.filter((row) => corrections.isMistake(row)).length, "mistake"),
    `${rows.filter((row) => cards.isDoubtful(row)).length.toLocaleString("en")} doubtful`,
  ].filter(Boolean).join(" · ");
}

function showEditStatus() {
  const { edits, unsaved, isRescored } = corrections;
  byId("undo").disabled = byId("discard").disabled = !edits.length;
  byId("keeping").hidden = !edits.length;
  byId("edit-status").textContent = !edits.length ? "" : [
    `${counted(edits.length, "edit")}, ${unsaved ? "not yet downloaded" : "downloaded"}`,
    isRescored && `error now ${corrections.errorPercent().toFixed(2)}%`,
  ].filter(Boolean).join(" · ");
}

function download() {
  const href = URL.createObjectURL(new Blob([corrections.csv()], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: "labels.csv" }).click();
  corrections.markDownloaded();
  showEditStatus();
}

function onCardClick({ target }) {
  const button = target.closest("button");
  if (!button) return;
  const card = button.closest("[data-cluster]");
  const cluster = card ? Number(card.dataset.cluster) : SEEN_ONCE;
  const { action, row } = button.dataset;
  if (action === "more-people") {
    const next = cards.people[cards.nCards];
    cards.showMorePeople();
    render();
    byId(`cluster${next}`).querySelector("button").focus({ preventScroll: true });
  } else if (action === "toggle-seen-once") {
    cards.showsSeenOnce = !cards.showsSeenOnce;
    render();
    byId("seen-once").querySelector("button").focus({ preventScroll: true });
  } else if (action === "unfold") {
    const before = button.previousElementSibling.dataset.row;
    cards.unfold(cluster);
    render();
    cards.focusFace(before);
  } else if (action) {
    dialogs[action](cluster);
  } else {
    dialogs.openFace(Number(row));
  }
}

function enableDragging(container) {
  let dragged = null;
  const highlight = (card) => {
    container.querySelector(".drop-target")?.classList.remove("drop-target");
    card?.classList.add("drop-target");
  };
  const destination = ({ target }) => {
    const card = dragged === null ? null : target.closest("[data-cluster]");
    return card && Number(card.dataset.cluster) !== corrections.clusters[dragged] ? card : null;
  };
  container.ondragstart = ({ target, dataTransfer }) => {
    if (!target.dataset?.row) return;
    dragged = Number(target.dataset.row);
    dataTransfer.setData("application/x-face", target.dataset.row);
  };
  container.ondragover = (event) => {
    highlight(destination(event));
    if (destination(event)) event.preventDefault();
  };
  container.ondrop = (event) => {
    applyEdit({ kind: "move", row: dragged, to: Number(destination(event).dataset.cluster) });
    dragged = null;
  };
  container.ondragend = () => {
    dragged = null;
    highlight(null);
  };
}

for (const id of ["search", "only-mistakes", "only-doubtful", "doubt-limit"]) byId(id).oninput = render;
byId("undo").onclick = () => setEdits(corrections.edits.slice(0, -1));
byId("discard").onclick = () => confirm(`Discard ${counted(corrections.edits.length, "edit")}?`) && setEdits([]);
byId("download").onclick = download;
byId("cards").onclick = byId("pair").onclick = onCardClick;
byId("index").onclick = ({ target }) => {
  const link = target.closest("a");
  if (link && cards.reveal(Number(link.dataset.cluster))) render();
};
enableDragging(document.querySelector(".people"));
addEventListener("beforeunload", (event) => corrections.unsaved && event.preventDefault());
addEventListener("storage", ({ key }) => {
  if (key !== corrections.storageKey) return;
  corrections.restore();
  render();
});
render();
