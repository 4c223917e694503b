// Hands a paste into a grid to the server if its rows have codes or names, so that they are matched by those.
// Any other paste is left to the grid, which places it by position.
const fold = (text) => text.normalize("NFKC").toLowerCase().replace(/\s/g, "");
const isFigure = (cell) => !Number.isNaN(parseFloat(cell)) && !/\..*\./.test(cell);

function hasKeys(text, { known, rowCount, fixedRows }) {
  const rows = text.split(/\r?\n/).filter((row) => row.trim()).map((row) => row.split("\t").map(fold));
  const keys = new Set(known.map(fold));
  const isKey = (cell, column) => cell && !isFigure(cell) && (keys.has(cell) || (fixedRows && column === 0));
  const numbered = rows.filter((cells) => keys.has(cells[0])).length;
  const isBlock = rows.some((cells) => cells.length > 1);
  return isBlock && (rows.some((cells) => cells.some(isKey)) || 2 * numbered > Math.min(rows.length, rowCount));
}

// The grid is a canvas, but it describes its visible cells in a table for screen readers.
function cursorIn(box) {
  const cell = box.querySelector("td[aria-selected=true]");
  const cells = [...(cell?.parentElement.children ?? [])].map((other) => other.textContent);
  const header = box.querySelector(`th[aria-colindex="${cell?.getAttribute("aria-colindex")}"]`)?.textContent;
  return { row: parseInt(cells[0]) || null, header: header ?? "", isNewRow: Boolean(cell) && !cells.join("") };
}

// The grid listens on the window too. This listener is added only once, so that it stays ahead of the grid's.
window.dffsPasting ??= addEventListener(
  "paste",
  (event) => document.activeElement?.closest("[class*=st-key-pasting-]")?.dffsPaste?.(event),
  true,
) ?? true;

export default function ({ parentElement, data, setTriggerValue }) {
  const box = parentElement.closest("[class*=st-key-pasting-]");
  box.dffsPaste = (event) => {
    const text = event.clipboardData.getData("text/plain");
    const { row, header, isNewRow } = cursorIn(box);
    if (!isNewRow && !event.target.matches("input, textarea") && hasKeys(text, data)) {
      event.preventDefault();
      event.stopImmediatePropagation();
      setTriggerValue("pasted", { text, row, header });
    }
  };
}
