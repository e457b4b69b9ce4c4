// Names go where they cover neither each other nor a site. Zooming in makes room for more.
const MOST_NAMED = [70, 60, 25]; // in view, of open sites, sources and closed sites: with more, that kind goes unnamed
const ruler = document.createElement("canvas").getContext("2d");

function placesInView(chart, frame) {
  const [[left, right], [bottom, top]] = [chart.layout.xaxis.range, chart.layout.yaxis.range];
  return chart.data
    .filter((trace) => trace.meta.labels && trace.visible !== false)
    .flatMap(({ x, y, marker, meta: { labels } }) =>
      x.map((_, at) => ({
        x: x[at], y: y[at], radius: marker.size[at] / 2, rank: labels.rank,
        name: labels.names[at], text: labels.texts[at], weight: labels.weights[at], sides: labels.sides[at], site: String(labels.sites[at]),
        across: ((x[at] - left) / (right - left)) * frame.width,
        down: ((top - y[at]) / (top - bottom)) * frame.height,
      })))
    .filter(({ across, down }) => across > 0 && across < frame.width && down > 0 && down < frame.height);
}

function labelsFor(chart) {
  const frame = chart.querySelector(".nsewdrag").getBoundingClientRect();
  const inView = placesInView(chart, frame);
  const isNamed = MOST_NAMED.map((most, rank) => new Set(inView.filter((place) => place.rank === rank).map((place) => place.site)).size <= most);
  const named = inView.filter((place) => isNamed[place.rank]).sort((a, b) => a.rank - b.rank || b.weight - a.weight);
  const taken = inView.filter((place) => isNamed[place.rank] || place.rank === 0)
    .map(({ across, down, radius }) => [across - radius, down - radius, across + radius, down + radius]);
  const isFree = (box) => box[0] > 0 && box[1] > 0 && box[2] < frame.width && box[3] < frame.height
    && taken.every((other) => box[0] > other[2] || box[2] < other[0] || box[1] > other[3] || box[3] < other[1]);
  const done = new Set(); // places that share a site have one name
  return named.flatMap((place) => {
    if (done.has(place.site)) return [];
    const font = { size: place.rank ? 11 : 12, weight: place.rank ? 400 : 700, color: ["#1b2733", "#4a5560", "#7d8791"][place.rank] };
    ruler.font = `${font.weight} ${font.size}px system-ui, sans-serif`;
    const [half, high] = [ruler.measureText(place.name).width / 2 + 1, font.size / 2];
    for (const [x, y] of place.sides) {
      const [xshift, down] = [x * (place.radius + half + 2), -y * (place.radius + high + 2)];
      const [across, middle] = [place.across + xshift, place.down + down];
      const box = [across - half, middle - high, across + half, middle + high];
      if (isFree(box)) {
        taken.push(box);
        done.add(place.site);
        return [{ x: place.x, y: place.y, text: place.text, xshift, yshift: -down, font, showarrow: false }];
      }
    }
    return [];
  });
}
