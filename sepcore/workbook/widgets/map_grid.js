// The browser's half of a map of scores. map_grid.py sends `axes`, `cells` and `marks`.

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const SIGNS = { paper: "◆", best: "★" };
const WORDS = { paper: "the paper's setting", best: "the best", present: "the present setting" };

function add(parent, tag, className, text = "") {
  const child = Object.assign(document.createElement(tag), { className, textContent: text });
  return parent.appendChild(child);
}

function addCurve(grid, count) {
  const make = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const picture = grid.appendChild(make("svg"));
  picture.setAttribute("viewBox", `0 0 ${count} 1`);
  picture.setAttribute("preserveAspectRatio", "none");
  picture.style.gridArea = `1 / 3 / 2 / span ${count}`;
  return picture.appendChild(make("polyline"));
}

function render({ model, el }) {
  const [across, up] = model.get("axes");
  const [columns, rows] = [across.values, up?.values ?? [""]];
  const grid = add(el, "div", `sepcore-map tex2jax_ignore mathjax_ignore${up ? "" : " sepcore-curve"}`);
  Object.assign(grid, { role: "group", ariaLabel: "Scores. Arrows move, and Enter plays a setting." });
  grid.dataset.lmSuppressShortcuts = "true";
  grid.style.gridTemplateColumns = `auto auto repeat(${columns.length}, 1fr)`;
  grid.style.gridTemplateRows = `repeat(${rows.length}, 1fr) auto auto`;
  const place = (element, area) => Object.assign(element.style, { gridArea: area });
  place(add(grid, "span", "sepcore-map-up", up?.name), `1 / 1 / span ${rows.length} / 2`);
  place(add(grid, "span", "", across.name), `${rows.length + 2} / 3 / auto / -1`);
  rows.forEach((text, row) => place(add(grid, "span", "", text), `${rows.length - row} / 2`));
  columns.forEach((text, column) => place(add(grid, "span", "", text), `${rows.length + 1} / ${column + 3}`));
  const curve = up ? null : addCurve(grid, columns.length);

  // Cells are numbered along each row, from the bottom left.
  const buttons = rows.flatMap((_, row) => columns.map((_, column) => {
    const button = add(grid, "button", "");
    add(button, "span", "");
    place(button, `${rows.length - row} / ${column + 3}`);
    button.onclick = () => model.send({ cell: row * columns.length + column });
    button.onkeydown = (event) => {
      const step = STEPS[event.key];
      if (!step) return;
      const [x, y] = [column + step[0], row + step[1]];
      if (x in columns && y in rows) buttons[y * columns.length + x].focus();
      event.preventDefault();
      event.stopPropagation();
    };
    return button;
  }));

  function draw() {
    const [cells, marks] = [model.get("cells"), model.get("marks")];
    const height = (cell) => 0.1 + 0.8 * (cell.level ?? 0);
    buttons.forEach((button, index) => {
      const cell = cells[index] ?? { text: "" };
      const roles = Object.keys(WORDS).filter((role) => marks[role] === index);
      button.firstChild.textContent = [...roles.map((role) => SIGNS[role]), cell.text].filter(Boolean).join(" ");
      Object.assign((up ? button : button.firstChild).style, { background: cell.fill ?? "", color: cell.ink ?? "" });
      if (!up) button.firstChild.style.bottom = `${100 * height(cell)}%`;
      const setting = [`${across.name} ${columns[index % columns.length]}`];
      if (up) setting.push(`${up.name} ${rows[Math.floor(index / columns.length)]}`);
      const facts = [cell.text || "not computed", cell.note, ...roles.map((role) => WORDS[role])];
      button.title = button.ariaLabel = `${setting.join(", ")}: ${facts.filter(Boolean).join("; ")}`;
      button.ariaPressed = String(marks.present === index);
      button.tabIndex = marks.present === index ? 0 : -1;
    });
    const points = cells.map((cell, index) => cell?.fill && `${index + 0.5},${1 - height(cell)}`);
    curve?.setAttribute("points", points.filter(Boolean).join(" "));
    grid.dataset.filled = cells.filter(Boolean).length;
  }

  model.on("change", draw);
  draw();
  return () => model.off("change", draw);
}

export default { render };
