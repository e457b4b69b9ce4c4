// The places and links of a map, and Plotly's traces of them.
const MOST_HOVERING_LINKS = 1500; // each is an element of the page, so only the heaviest get one
const FADED = 0.15;

// Plotly reads tags in any text, and fills in what looks like a template.
const plainText = (words) => words.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;").replace(/%\{/g, "&#37;{");

async function unpackMap({ plan, ...rest }) {
  const bytes = Uint8Array.from(atob(plan), (letter) => letter.charCodeAt(0));
  const content = { ...rest, ...await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json() };
  const marks = content.marks.map((group) => ({
    ...group,
    places: group.places.map(([name, x, y, size, weight, site, sides, received, sent, built, share]) =>
      ({ group, name, x, y, size, fullSize: size, weight, site, received, sent, built, share, sides: [...sides].map((at) => content.naming.sides[at]) })),
  }));
  const places = marks.flatMap((group) => group.places);
  const strokes = content.strokes.map((group) => ({
    ...group,
    links: group.links.map(([from, to, amount, words, ...middle]) =>
      ({ group, from: places[from], to: places[to], amount, words, path: linkPath(places[from], places[to], middle) })),
  }));
  const links = strokes.flatMap((group) => group.links).sort((a, b) => b.amount - a.amount);
  return { ...content, marks, places, strokes, links, under: backdropTraces(content.backdrop), off: new Set(), chosen: null };
}

// A straight line, or a parabola through the middle that is given.
function linkPath(from, to, middle) {
  if (!middle.length) return [[from.x, from.y], [to.x, to.y]];
  const at = (t, start, half, end) => start + t * (end - start) + 4 * t * (1 - t) * (half - (start + end) / 2);
  return Array.from({ length: 9 }, (_, step) => [at(step / 8, from.x, middle[0], to.x), at(step / 8, from.y, middle[1], to.y)]);
}

const isShown = (map, group) => !group.needs.some((key) => map.off.has(key));
const isChosenLink = (map, link) => link.from.site === map.chosen || link.to.site === map.chosen;
const linkWords = (link) => (link.group.material ? `${link.group.material}, ` : "") + link.words;

// The chosen site and those that it deals with.
function sitesInPlay(map) {
  const links = map.links.filter((link) => isChosenLink(map, link));
  return new Set(map.chosen === null ? [] : [map.chosen, ...links.flatMap((link) => [link.from.site, link.to.site])]);
}

function planTraces(map) {
  const [marks, strokes] = [map.marks, map.strokes].map((groups) => groups.filter((group) => isShown(map, group)));
  const [inPlay, isAny] = [sitesInPlay(map), map.chosen !== null];
  const hovering = map.links.filter((link) => isShown(map, link.group) && link.from.site !== link.to.site && (!isAny || isChosenLink(map, link)));
  const picked = strokes.map((group) => ({ ...group, width: group.width + 1, links: group.links.filter((link) => isChosenLink(map, link)) }));
  return [
    ...marks.filter((group) => group.rank === 2).map((group) => placeTrace(group, inPlay)),
    ...strokes.map((group) => lineTrace(group, isAny ? FADED : 0.8)),
    ...picked.filter((group) => group.links.length).map((group) => ({ ...lineTrace(group, 1), name: "chosen" })),
    middleTrace(hovering.slice(0, MOST_HOVERING_LINKS)),
    ringTrace(map.places.filter((place) => place.site === map.chosen && isShown(map, place.group))),
    ...marks.filter((group) => group.rank < 2).map((group) => placeTrace(group, inPlay)),
  ];
}

// One trace, broken between its links: a trace for each would not stay usable with thousands.
function lineTrace({ links, colour, width, dash }, opacity) {
  const points = links.flatMap((link) => [...link.path, [null, null]]);
  return { name: "flows", mode: "lines", x: points.map(([x]) => x), y: points.map(([, y]) => y), line: { color: colour, width, dash }, opacity, hoverinfo: "skip" };
}

function middleTrace(links) {
  const middles = (axis) => links.map(({ path }) => (path[(path.length - 1) >> 1][axis] + path[path.length >> 1][axis]) / 2);
  const hovertext = links.map((link) => `<b>${plainText(`${link.from.name} → ${link.to.name}`)}</b><br>${plainText(linkWords(link))}`);
  return { mode: "markers", x: middles(0), y: middles(1), marker: { opacity: 0, size: 6, color: INKS[2] }, hovertext, hoverinfo: "text" };
}

const pointsOf = (places) => ({ mode: "markers", x: places.map(({ x }) => x), y: places.map(({ y }) => y) });

function ringTrace(places) {
  const marker = { symbol: "circle-open", size: places.map(({ size }) => size + 12), color: INKS[0], opacity: 1, line: { width: 2 } };
  return { ...pointsOf(places), marker, hoverinfo: "skip" };
}

function placeTrace({ places, title, symbol, face, edge, rank }, inPlay) {
  const opacity = places.map(({ site }) => (!inPlay.size || inPlay.has(site) ? 1 : 0.35));
  const hovertext = places.map(({ name, built, received, sent }) =>
    [title, built, received && `Receives ${received}`, sent && `Sends ${sent}`]
      .filter(Boolean).reduce((words, line) => `${words}<br>${plainText(line)}`, `<b>${plainText(name)}</b>`));
  const marker = { symbol, size: places.map(({ size }) => Math.max(size, 4)), color: face, opacity, line: { color: edge, width: rank === 1 ? 0.5 : 1 } };
  return { ...pointsOf(places), marker, hovertext, hoverinfo: "text" };
}
