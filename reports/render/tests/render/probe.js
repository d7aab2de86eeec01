// Uses a plot as a reader would, and leaves what it saw in the page's title.
const figure = document.querySelector("#s1 .plot");
const rules = figure.querySelector(".rules");
const box = rules.getBoundingClientRect();
const point = (type, across) =>
  rules.dispatchEvent(new PointerEvent(type, { clientX: box.left + across * box.width }));
const shown = () => figure.querySelector("svg").viewBox.baseVal.width / figure.dataset.width;
const reading = (name) => figure.querySelector(`.name[title="${name}"] output`).textContent;
const articles = [...document.querySelectorAll("article")].sort((a, b) => a.offsetTop - b.offsetTop);

point("pointerdown", 0.25);
point("pointermove", 0.5);
point("pointerup", 0.5);
const seen = [articles[0].id, shown().toFixed(2), figure.querySelector(".axis span").textContent];
point("pointermove", 0.5);
seen.push(figure.querySelector(".axis output").textContent, reading("leaf.position"), reading("gate"));
rules.dispatchEvent(new MouseEvent("dblclick"));
document.title = [...seen, shown()].join("|").replaceAll("\u00a0", " ");
