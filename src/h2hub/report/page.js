// Shows the view that the address names. Without scripts, and in print, all follow each other.
const root = document.documentElement, views = [...document.querySelectorAll(".view")];
const draw = () => charts.forEach(chart => chart.draw());

function show(event) {
  const view = views.find(one => `#${one.id}` === location.hash) ?? views[0];
  for (const one of views) one.classList.toggle("shown", one === view);
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${view.id}` ? "page" : null;
  }
  draw();
  if (event) view.focus({ preventScroll: true });
  scrollTo(0, 0);
}

if (document.getElementById("answer")) {
  root.classList.add("by-view");
  addEventListener("hashchange", show);
  show();
}
addEventListener("resize", draw);
addEventListener("beforeprint", () => { root.classList.add("printing"); draw(); });
addEventListener("afterprint", () => { root.classList.remove("printing"); draw(); });
(document.getElementById("plotly") ? loadCharts() : Promise.resolve()).then(() => {
  draw();
  root.classList.add("ready");
});
