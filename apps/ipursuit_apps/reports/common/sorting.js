const table = byId("sortable");
const rows = [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** Names sort from A and numbers from the largest; a second click turns the order round. */
function sortBy(heading) {
  const isText = heading.classList.contains("text");
  const ascending = heading.ariaSort ? heading.ariaSort === "descending" : isText;
  for (const other of headings) other.ariaSort = null;
  heading.ariaSort = ascending ? "ascending" : "descending";

  const compare = isText ? naturalOrder : (a, b) => a - b;
  const value = (row) => row.cells[heading.cellIndex].textContent.replaceAll(",", "");
  const sorted = [...rows].sort((a, b) => (ascending ? 1 : -1) * compare(value(a), value(b)));
  table.tBodies[0].append(...sorted);
}

function filterRows() {
  const query = searchable(byId("search").value.trim());
  for (const row of rows) {
    const words = [...row.querySelectorAll("th, .text")].map((cell) => searchable(cell.textContent));
    row.hidden = !words.some((word) => word.includes(query));
  }
  byId("nothing").hidden = rows.some((row) => !row.hidden);
}

for (const heading of headings) heading.onclick = () => sortBy(heading);
byId("search")?.addEventListener("input", filterRows);
