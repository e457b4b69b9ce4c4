// What lies under a map, and its scale bar.
const backdrops = JSON.parse(document.getElementById("backdrops").textContent);

function backdropTraces(name) {
  const { origin, step, layers } = backdrops[name] ?? { layers: [] };
  return layers.flatMap((layer) => {
    const [x, y] = [[], []];
    let [across, up] = [0, 0];
    for (const piece of layer.pieces.split(";")) {
      const steps = piece.split(",").map(Number);
      for (let at = 0; at < steps.length; at += 2) {
        x.push(origin[0] + step * (across += steps[at]));
        y.push(origin[1] + step * (up += steps[at + 1]));
      }
      x.push(null);
      y.push(null);
    }
    const edge = { name: layer.name, mode: "lines", x, y, hoverinfo: "skip", line: { color: layer.line, width: layer.width } };
    const face = { ...edge, fill: "toself", fillcolor: layer.fill, line: { color: layer.fill, width: 0.5 } };
    return layer.fill ? [edge, face] : [edge];
  });
}

function kmAcross(map, view) {
  const latitude = Math.min(87, Math.abs(view.bottom + view.top) / 2);
  return (view.right - view.left) * map.kmADegree * Math.cos((latitude * Math.PI) / 180);
}

// Close up, the coast is seen to be coarse, and must not show a town in the water.
function isCoastMisleading(map, view) {
  const hasWorld = map.under.some((trace) => trace.name === "sea");
  return hasWorld && kmAcross(map, view) < map.cityKm && map.inWater.some((at) => view.shows(map.places[at]));
}

function scaleBar(map, view) {
  if (!map.kmADegree) return { shapes: [], annotations: [], boxes: [] };
  const most = kmAcross(map, view) / 4;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = [5, 2, 1].find((step) => step * power <= most * 1.001) * power;
  const pixels = (km / kmAcross(map, view)) * view.width;
  const text = km >= 1 ? `${km.toLocaleString("en")} km` : `${+(1000 * km).toPrecision(1)} m`;
  const corner = { xref: "paper", yref: "paper", xsizemode: "pixel", ysizemode: "pixel", xanchor: 0, yanchor: 0 };
  return {
    shapes: [{ ...corner, type: "path", path: `M12,15L12,10L${12 + pixels},10L${12 + pixels},15`, line: { color: INKS[0], width: 1.5 } }],
    annotations: [{ xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "center", yanchor: "bottom", xshift: 12 + pixels / 2, yshift: 11, text, font: { size: 11 }, showarrow: false }],
    boxes: [[8, view.height - 30, 16 + pixels, view.height]],
  };
}
