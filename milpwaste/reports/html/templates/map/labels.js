// Names go where they cover neither each other nor a site. A box is its left, top, right and bottom, in pixels.
const INKS = ["#1b2733", "#4a5560", "#6f7a85"]; // by rank: open facilities, sources, and sites that are not used
const MOST_IDLE_NAMED = 25;
const PIXELS_A_NAME = 15000; // of the map. With less for each open site, names get smaller letters
const ruler = document.createElement("canvas").getContext("2d");

const meet = (one, other) => one[0] < other[2] && one[2] > other[0] && one[1] < other[3] && one[3] > other[1];
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

// For each name in the order of choosing, the places that share it: they are tried in turn.
function namesInView(map, view) {
  const inPlay = sitesInPlay(map);
  const spots = map.places.filter((place) => isShown(map, place.group) && view.shows(place))
    .map((place) => ({ ...place, ...view.pixels(place), radius: place.size / 2 + (place.site === map.chosen ? 6 : 0), rank: place.group.rank }))
    .sort((a, b) => a.rank - b.rank || b.weight - a.weight);
  const sites = new Map();
  for (const spot of spots) {
    if (!sites.has(spot.site)) sites.set(spot.site, [spot]);
    else if (sites.get(spot.site)[0].rank === spot.rank) sites.get(spot.site).push(spot);
  }
  const names = [...sites.values()];
  const [open, sources, idle] = [0, 1, 2].map((rank) => names.filter(([spot]) => spot.rank === rank));
  const few = (kind, most) => (kind.length <= most ? kind : []);
  const others = inPlay.size
    ? few(sources.filter(([spot]) => inPlay.has(spot.site)), map.naming.most)
    : [...few(sources, map.naming.most), ...few(idle, MOST_IDLE_NAMED)];
  const isNeeded = ([spot]) => spot.rank === 0 || spot.site === map.chosen;
  return { needed: names.filter(isNeeded), optional: others.filter((name) => !isNeeded(name)), open };
}

// An open facility with no room beside it gets its name further off, at the end of a line.
function labelsFor(map, view, reserved) {
  const { needed, optional, open } = namesInView(map, view);
  const around = ({ across, down, radius }) => [across - radius, down - radius, across + radius, down + radius];
  const taken = [...reserved, ...[...needed, ...optional].flat().map(around)];
  const [annotations, names] = [[], []];
  const isFree = (box) => box[0] > 1 && box[1] > 1 && box[2] < view.width - 1 && box[3] < view.height - 1 && !taken.some((other) => meet(box, other));
  const isTight = (view.width * view.height) / Math.max(1, open.length) < PIXELS_A_NAME;
  const fontOf = ({ rank }) => ({ size: isTight ? 10 : rank ? 11 : 12, weight: rank ? 400 : 700, color: INKS[rank] });

  function boxesAt(spot, directions, reaches) {
    const font = fontOf(spot);
    ruler.font = `${font.weight} ${font.size}px system-ui, sans-serif`;
    const [half, high] = [ruler.measureText(spot.name.slice(0, 40)).width / 2 + 2, font.size / 2 + 1];
    return reaches.flatMap((reach) => directions.map(([x, y]) => {
      const across = spot.across + x * (spot.radius + reach) + half * clamp(2 * x, -1, 1);
      const down = spot.down - y * (spot.radius + reach) - high * clamp(2 * y, -1, 1);
      return [across - half, down - high, across + half, down + high];
    }));
  }

  function put(spot, box) {
    const [xshift, yshift] = [(box[0] + box[2]) / 2 - spot.across, spot.down - (box[1] + box[3]) / 2];
    annotations.push({ x: spot.x, y: spot.y, text: plainText(spot.name.slice(0, 40)), xshift, yshift, font: fontOf(spot), showarrow: false });
    taken.push(box);
    names.push(box);
    return true;
  }

  const putBeside = (spots) => spots.some((spot) => {
    const box = boxesAt(spot, spot.sides, [1]).find(isFree);
    return box && put(spot, box);
  });

  const turns = Array.from({ length: map.naming.bearings }, (_, at) => (2 * Math.PI * at) / map.naming.bearings);
  const allAround = turns.map((turn) => [Math.cos(turn), Math.sin(turn)]);
  const shapes = [];
  function putFurther([spot]) {
    const options = boxesAt(spot, allAround, map.naming.leads).filter(isFree).map((box) => {
      const [across, down] = [clamp(spot.across, box[0], box[2]) - spot.across, clamp(spot.down, box[1], box[3]) - spot.down];
      const along = [0.2, 0.35, 0.5, 0.65, 0.8, 0.92].map((share) => around({ across: spot.across + share * across, down: spot.down + share * down, radius: 0.5 }));
      const crosses = along.some((point) => names.some((name) => meet(point, name)));
      return { box, across, down, along, price: Math.hypot(across, down) * (crosses ? 2 : 1) };
    });
    if (!options.length) return false;
    const { box, across, down, along } = options.reduce((best, each) => (each.price < best.price ? each : best));
    const anchor = { xsizemode: "pixel", ysizemode: "pixel", xanchor: spot.x, yanchor: spot.y };
    shapes.push({ ...anchor, type: "line", x0: 0, y0: 0, x1: across, y1: -down, line: { color: INKS[1], width: 0.7 } });
    if (!isTight) taken.push(...along);
    return put(spot, box);
  }

  const unnamed = needed.filter((spots) => !putBeside(spots)).filter((spots) => !putFurther(spots));
  optional.forEach(putBeside);
  return { annotations, shapes, unnamed: unnamed.length };
}
