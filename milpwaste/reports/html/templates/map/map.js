// A map on the page: its size, its view, and what a click or a switch does.
const hasMouse = matchMedia("(pointer: fine)").matches;
const CLICK_REACH = hasMouse ? 8 : 18; // in pixels, beyond a place's edge

async function drawMap(chart, _, { meta, ...layout }) {
  chart.data = []; // as Plotly will: it tells the page that this chart is begun
  const map = await unpackMap(meta);
  const [menu, lines, caption] = [placeMenu(map), element("div"), element("p", "caption")];
  const details = element("aside", "details", menu, lines);
  lines.setAttribute("aria-live", "polite");
  chart.after(details, caption);
  const buttons = [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];
  const config = { displaylogo: false, scrollZoom: true, displayModeBar: true, modeBarButtons: buttons, doubleClick: "reset", showTips: false };
  let whole; // the view that shows every place

  async function redraw() {
    const view = viewOf(chart);
    const isBare = isCoastMisleading(map, view);
    const bar = scaleBar(map, view);
    const labels = labelsFor(map, view, [...bar.boxes, view.buttons]);
    // A finger must be able to scroll the page past the map, so it pans only once the map is zoomed in.
    const dragmode = hasMouse || view.right - view.left < 0.95 * (whole.right - whole.left) ? "pan" : false;
    const traces = [...map.under.filter((trace) => !isBare || trace.name === "own"), ...planTraces(map)];
    caption.textContent = [
      map.caption,
      isBare && "At this zoom the coast is too coarse to be drawn.",
      labels.unnamed && `Zoom in to see the names of ${labels.unnamed} more open ${labels.unnamed > 1 ? "sites" : "site"}.`,
    ].filter(Boolean).join(" ");
    const additions = { annotations: [...labels.annotations, ...bar.annotations], shapes: [...labels.shapes, ...bar.shapes] };
    await Plotly.react(chart, traces, { ...chart.layout, ...additions, dragmode }, config);
    for (const picture of chart.querySelectorAll(".main-svg")) picture.setAttribute("viewBox", `0 0 ${chart.layout.width} ${chart.layout.height}`);
  }

  function tell() {
    menu.value = map.chosen ?? "";
    details.classList.toggle("empty", map.chosen === null);
    lines.replaceChildren(...detailsOf(map));
  }

  function choose(site) {
    if (site === map.chosen) return;
    map.chosen = site;
    tell();
    redraw();
  }

  async function fit() {
    const size = { width: chart.clientWidth, height: heightFor(map, layout, chart.clientWidth) };
    for (const place of map.places) place.size = place.fullSize * clamp(size.width / 560, 0.75, 1);
    chart.style.height = `${size.height}px`;
    details.style.setProperty("--map-height", chart.style.height);
    await Plotly.newPlot(chart, [{ x: [], y: [] }], structuredClone({ ...layout, ...size, hovermode: hasMouse && "closest" }), config);
    whole = viewOf(chart);
    chart.on("plotly_relayout", redraw);
    await redraw();
  }

  // Maps that stand side by side show the same place.
  const announce = (place) => document.dispatchEvent(new CustomEvent("placechosen", { detail: place }));
  document.addEventListener("placechosen", ({ detail }) => chart.offsetParent && choose(counterpart(map, detail)?.site ?? null));
  menu.addEventListener("change", () => announce(map.places[menu.value]));
  onTap(chart, (event) => announce(placeNear(map, viewOf(chart), event)));
  for (const input of chart.closest("section").querySelectorAll(".switches input")) {
    input.addEventListener("change", () => {
      map.off[input.checked ? "delete" : "add"](input.value);
      redraw();
    });
  }
  tell();
  await fit();
  const isResized = () => chart.clientWidth && chart.clientWidth !== chart.layout.width && !matchMedia("print").matches;
  new ResizeObserver(() => requestAnimationFrame(() => isResized() && fit())).observe(chart);
}

// The place on this map that stands for one on any map of the page.
function counterpart(map, place) {
  if (!place || map.places.includes(place)) return place;
  const namesakes = map.places.filter(({ name }) => name === place.name);
  return namesakes.find(({ group }) => group.needs[0] === place.group.needs[0]) ?? namesakes[0];
}

// As high as its places need, and higher where many names need room.
function heightFor(map, { xaxis, yaxis, height }, width) {
  if (!yaxis.scaleratio) return height;
  const shape = (yaxis.scaleratio * (yaxis.range[1] - yaxis.range[0])) / (xaxis.range[1] - xaxis.range[0]);
  const names = new Set(map.places.filter((place) => place.group.rank === 0).map((place) => place.site)).size;
  return Math.round(clamp(Math.max(width * shape, (names * PIXELS_A_NAME) / 3 / width), Math.min(width, 480), height));
}

function viewOf(chart) {
  const [[left, right], [bottom, top]] = [chart.layout.xaxis.range, chart.layout.yaxis.range];
  const { x, y, width, height } = chart.querySelector(".nsewdrag").getBoundingClientRect();
  const bar = chart.querySelector(".modebar").getBoundingClientRect();
  return {
    left, right, bottom, top, x, y, width, height,
    buttons: [bar.left - x, bar.top - y, bar.right - x, bar.bottom - y],
    shows: (place) => place.x > left && place.x < right && place.y > bottom && place.y < top,
    pixels: (place) => ({ across: ((place.x - left) / (right - left)) * width, down: ((top - place.y) / (top - bottom)) * height }),
  };
}

// A press that does not move. Plotly lays a cover over the page during a press, so its end is heard on the document.
function onTap(chart, act) {
  let press = null;
  chart.addEventListener("pointerdown", (event) => (press = event.button || event.target.closest(".modebar") ? null : event));
  document.addEventListener("pointerup", (event) => {
    if (press && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < 6) setTimeout(act, 0, event);
    press = null;
  });
}

// Of places under the pointer, the one on top; else the nearest within reach.
function placeNear(map, view, { clientX, clientY }) {
  const gapTo = (place) => {
    const { across, down } = view.pixels(place);
    const gap = Math.hypot(view.x + across - clientX, view.y + down - clientY) - place.size / 2;
    return gap < 0 ? gap + 100 * (place.group.rank - 2) : gap;
  };
  const near = map.places.filter((place) => isShown(map, place.group) && gapTo(place) < CLICK_REACH);
  return near.sort((a, b) => gapTo(a) - gapTo(b))[0];
}
