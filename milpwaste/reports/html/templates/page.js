function draw(chart, { traces, layout, kind }) {
  const isMap = kind === "map";
  const axis = { automargin: true, gridcolor: "#eef1f4", fixedrange: !isMap };
  const whole = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1b2733" },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "white", font: { color: "#1b2733" } },
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  };
  return isMap ? drawMap(chart, traces, whole) : Plotly.newPlot(chart, traces, whole, { responsive: true, displayModeBar: false });
}

// With a view box, a chart shrinks to the paper as a picture does.
function setViewBoxes(isPrinting) {
  for (const picture of document.querySelectorAll(".frame:not(.map) .main-svg")) {
    const box = `0 0 ${picture.getAttribute("width")} ${picture.getAttribute("height")}`;
    isPrinting ? picture.setAttribute("viewBox", box) : picture.removeAttribute("viewBox");
  }
}

async function unpackPlotly() {
  const packed = document.getElementById("packed-plotly");
  if (!packed) return;
  const bytes = Uint8Array.from(atob(packed.textContent), (letter) => letter.charCodeAt(0));
  const script = document.createElement("script");
  script.textContent = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  document.head.append(script);
}

// A hidden chart has no size, so it is drawn when it is first shown.
async function drawVisible() {
  document.body.classList.remove("drawn");
  await hasPlotly;
  const drawing = charts.map((chart, at) => chart.closest("[hidden]") || chart.data || draw(chart, figures[at]));
  return Promise.all(drawing).then(() => document.body.classList.add("drawn"));
}

function showPeriod(period) {
  for (const input of document.querySelectorAll(".periods input")) input.checked = input.value === period;
  for (const section of document.querySelectorAll("[data-period]")) section.hidden = section.dataset.period !== period;
  drawVisible().then(() => window.dispatchEvent(new Event("resize")));
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const isNumeric = heading.classList.contains("n");
  const collator = new Intl.Collator(undefined, { numeric: true });
  const keyOf = (text) => (isNumeric ? parseFloat(text.replaceAll(",", "")) : text);
  const compare = isNumeric ? (a, b) => isNaN(a) - isNaN(b) || sign * (a - b) : (a, b) => sign * collator.compare(a, b);
  const rows = [...body.rows].map((row) => [keyOf(row.cells[heading.cellIndex].textContent), row]);
  body.replaceChildren();
  body.append(...rows.sort(([a], [b]) => compare(a, b)).map(([, row]) => row));
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

// Case and accents do not matter. The first column is searched; only if nothing is found there, the others too.
function find(input) {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...input.nextElementSibling.querySelector("tbody").rows];
  const holds = (cell) => plain(cell.textContent).includes(plain(input.value.trim()));
  const isNamed = rows.some((row) => holds(row.cells[0]));
  for (const row of rows) row.hidden = !holds(isNamed ? row.cells[0] : row);
}

for (const input of document.querySelectorAll("input[type=search]")) input.addEventListener("input", () => find(input));
addEventListener("beforeprint", () => setViewBoxes(true));
addEventListener("afterprint", () => setViewBoxes(false));
for (const heading of document.querySelectorAll("th")) heading.addEventListener("click", () => sortBy(heading));
const figures = JSON.parse(document.getElementById("figures").textContent);
const hasPlotly = unpackPlotly();
const charts = [...document.querySelectorAll(".chart")];
for (const input of document.querySelectorAll(".periods input")) input.addEventListener("change", () => showPeriod(input.value));
drawVisible();
