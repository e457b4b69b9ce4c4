// The lines beside a map that tell of the chosen place. Users' names go in as text, never as markup.
const MOST_LISTED = 5;

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), className ? { className } : {});
  made.append(...children);
  return made;
}

// Every name, for a reader who cannot find a town on the map, or has no mouse.
function placeMenu(map) {
  const sites = new Map();
  for (const place of [...map.places].sort((a, b) => a.group.rank - b.group.rank)) sites.has(place.site) || sites.set(place.site, place);
  const counts = new Map();
  for (const { name } of sites.values()) counts.set(name, (counts.get(name) ?? 0) + 1);
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const options = [...sites.values()].sort((a, b) => compare(a.name, b.name))
    .map(({ name, site, group }) => new Option(counts.get(name) > 1 ? `${name} (${group.title.toLowerCase()})` : name, site));
  const menu = element("select", "", new Option("All flows", ""), ...options);
  menu.setAttribute("aria-label", "The place whose flows are shown");
  return menu;
}

function flowLines(heading, links, otherEnd) {
  if (!links.length) return [];
  const lines = links.map((link) => element("li", "", `${otherEnd(link)}: `, element("span", "", linkWords(link))));
  if (lines.length <= MOST_LISTED + 1) return [element("p", "", heading), element("ul", "", ...lines)];
  const rest = element("details", "", element("summary", "", `${lines.length - MOST_LISTED} more`), element("ul", "", ...lines.slice(MOST_LISTED)));
  return [element("p", "", heading), element("ul", "", ...lines.slice(0, MOST_LISTED)), rest];
}

function detailsOf(map) {
  const sharing = map.places.filter((place) => place.site === map.chosen).sort((a, b) => (a.group.rank === 2) - (b.group.rank === 2));
  if (!sharing.length) return [element("p", "kind", "Click or tap a town or a site, or pick it from this list, to see its flows. Zoom in to see more names.")];
  const hasTiers = map.marks.filter((group) => group.rank === 0).length > 1;
  function named({ name, site, group }) {
    if (site === map.chosen) return `the ${group.title.toLowerCase()} here`;
    return hasTiers && group.rank === 0 ? `${name} (${group.title.toLowerCase()})` : name;
  }
  return [element("h3", "", sharing[0].name), ...sharing.flatMap((place) => [
    element("p", "kind", [place.group.title, place.built].filter(Boolean).join(": ")),
    ...flowLines(`Receives ${place.received}:`, map.links.filter((link) => link.to === place), (link) => `from ${named(link.from)}`),
    ...flowLines(`Sends ${place.sent}:`, map.links.filter((link) => link.from === place), (link) => `to ${named(link.to)}`),
    ...(place.share ? [element("p", "", place.share)] : []),
  ])];
}
