function drawMap(chart, traces, layout) {
  const buttons = [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];
  const config = { responsive: true, displaylogo: false, scrollZoom: true, displayModeBar: true, modeBarButtons: buttons };
  return Plotly.newPlot(chart, traces, layout, config).then(() => wireMap(chart));
}

function wireMap(chart) {
  const switches = [...chart.closest("section").querySelectorAll(".switches input")];
  // With its ranges stated, the map keeps its view while names and layers come and go.
  const view = () => ({ "xaxis.range": [...chart.layout.xaxis.range], "yaxis.range": [...chart.layout.yaxis.range] });
  const relabel = () => Plotly.relayout(chart, { annotations: labelsFor(chart), ...view() });
  chart.on("plotly_relayout", (change) => "annotations" in change || relabel());
  for (const input of switches) {
    input.addEventListener("change", () => {
      const off = new Set(switches.filter((each) => !each.checked).map((each) => each.value));
      Plotly.restyle(chart, { visible: chart.data.map((trace) => !trace.meta.needs.some((key) => off.has(key))) }).then(relabel);
    });
  }
  return relabel();
}
