// Sorting the heat maps, and opening the run that a link leads to. The page is readable without this script.
const collator = new Intl.Collator(undefined, { numeric: true });
for (const heading of document.querySelectorAll(".heat thead th")) {
  heading.querySelector("button").addEventListener("click", () => {
    const column = heading.cellIndex, body = heading.closest("table").tBodies[0];
    const was = heading.getAttribute("aria-sort");
    const ascending = was ? was === "descending" : column === 0;
    const compare = (a, b) =>
      column ? a.dataset.order - b.dataset.order : collator.compare(a.textContent, b.textContent);
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    const lines = [...body.rows].sort((a, b) => (ascending ? 1 : -1) * compare(a.cells[column], b.cells[column]));
    for (const line of lines) body.append(line);
  });
}
function reveal(hash) {
  const target = document.getElementById(hash.slice(1)), run = target?.closest("details.run");
  if (run) {
    run.open = true;
    target.scrollIntoView();
  }
}
addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
