// Zooms into a busy signal, and leaves what it saw in the page's title.
const [plot] = plots;
const length = plot.to - plot.from;
plot.show(299.9 / length, 0.2 / length);
const readings = [300.005, 300.015, 300.025, 300.035].map((time) => {
  plot.showCursor((time - 299.9) / 0.2);
  return document.querySelector('.name[title="level"] output').textContent;
});
const levels = new Set(document.querySelector(".fine path").getAttribute("d").match(/V[\d.]+/g));
const coarse = getComputedStyle(document.querySelector("[data-detail] svg")).display;
document.title = [...readings, `${levels.size} levels`, coarse].join("|");
