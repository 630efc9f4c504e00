for (const place of document.querySelectorAll(".chart")) {
  const { data, layout } = JSON.parse(place.nextElementSibling.textContent);
  const zooms = layout.dragmode === "zoom";
  if (zooms) layout.legend.y = 1;
  place.classList.toggle("zooms", zooms);
  Plotly.newPlot(place, data, layout, {
    responsive: true,
    typesetMath: false,
    displaylogo: false,
    displayModeBar: zooms,
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
  });
}
