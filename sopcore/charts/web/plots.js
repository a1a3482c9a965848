// Draws figures in place with Plotly.react, so that an update never blanks a chart or loses its zoom.

const CAMERA = "M9 4 7 6H3v14h18V6h-4l-2-2zm3 5a4 4 0 1 1 0 8 4 4 0 0 1 0-8z";
const PEN = "M3 17v4h4L18 10l-4-4zM20 8l1-1-4-4-1 1z";
const LABEL_AREA = 2500; // square pixels of a map, for each name
const BLANK = "data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==";

function element(parent, tag, className) {
  const child = parent.appendChild(document.createElement(tag));
  child.className = className;
  return child;
}

function themeOf(node, scale) {
  const style = getComputedStyle(node);
  const read = (name, otherwise) => style.getPropertyValue(name).trim() || otherwise;
  const grid = "rgba(128,134,144,0.22)";
  const axis = { gridcolor: grid, zerolinecolor: grid, automargin: true, title: { standoff: 6, font: { size: 13 * scale } } };
  const legend = { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", font: { size: 12 * scale } };
  const background = read("--st-background-color", "#ffffff");
  return {
    font: { color: read("--st-text-color", style.color), family: style.fontFamily, size: 13 * scale },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    margin: { l: 8, r: 8, t: 8, b: 8 },
    legend,
    legend2: legend,
    shapedefaults: { label: { font: { size: 11 * scale } } },
    modebar: { bgcolor: background, color: "#8a8f98", activecolor: "#1f86cf" },
    hoverlabel: { namelength: -1 },
    meta: { background },
    xaxis: axis,
    yaxis: axis,
  };
}

function saveImage(plot, format) {
  const layout = structuredClone(plot.layout);
  layout.paper_bgcolor = layout.template.layout.meta.background;
  layout.showlegend = true;
  layout.margin = { l: 16, r: 16, t: 16, b: 16 };
  const size = { width: Math.max(plot.clientWidth, 640), height: Math.max(plot.clientHeight, 440) };
  const options = { format, filename: plot.dataset.name, scale: format === "png" ? 2 : 1, ...size };
  return Plotly.downloadImage({ data: plot.data, layout }, options);
}

function toolbar(plot) {
  const icon = (path) => ({ width: 24, height: 24, path });
  const save = (format, path) => ({
    name: `Save as ${format.toUpperCase()}`,
    icon: icon(path),
    click: () => saveImage(plot, format),
  });
  const reset = { name: "Reset the view", icon: Plotly.Icons.home, click: () => resetZoom(plot) };
  return [["zoom2d", "pan2d", reset], [save("png", CAMERA), save("svg", PEN)]];
}

function resetZoom(plot) {
  plot.sop.zoom = {};
  plot.sop.resets += 1;
  redraw(plot);
}

// Plotly drops a user's zoom whenever the default range changes, which it does at every update here.
function watch(plot) {
  const state = plot.sop;
  plot.on("plotly_relayout", (change) => {
    for (const key of Object.keys(change)) {
      const axis = key.match(/^([xy]axis\d*)\.range/)?.[1];
      if (axis) state.zoom[axis] = [...plot.layout[axis].range];
    }
  });
  plot.on("plotly_afterplot", () => placeCanvas(plot));
  plot.on("plotly_doubleclick", () => resetZoom(plot));
  plot.on("plotly_click", (event) => state.onClick?.(event.points[0]));
  // A redraw in the middle of a drag would cancel it, so it waits for the button to be released.
  plot.addEventListener("pointerdown", () => {
    state.held = true;
    const listening = new AbortController();
    const release = () => {
      listening.abort();
      setTimeout(() => {
        state.held = false;
        if (state.waiting) redraw(plot);
      }, 80);
    };
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { signal: listening.signal });
  });
  state.observer = new ResizeObserver(() => plot.offsetWidth && plot.offsetWidth !== state.width && redraw(plot));
  state.observer.observe(plot);
}

// Plotly paints a heatmap on a canvas, and shows it as an image with a data URL. Chromium keeps every such
// image, which adds up to 10 MB a minute. So there the image stays blank, and the canvas itself is shown.
function reactWithCanvas(plot, ...figure) {
  const canvases = HTMLCanvasElement.prototype;
  const { toDataURL } = canvases;
  if (navigator.userAgent.includes("Chrome/")) {
    canvases.toDataURL = function () {
      plot.sop.canvas = this;
      return BLANK;
    };
  }
  try {
    return Plotly.react(plot, ...figure);
  } finally {
    canvases.toDataURL = toDataURL;
    placeCanvas(plot);
  }
}

function placeCanvas(plot) {
  plot.querySelector(".hm foreignObject")?.remove();
  const image = plot.querySelector(".hm image");
  if (image?.href.baseVal !== BLANK) return;
  const frame = document.createElementNS(image.namespaceURI, "foreignObject");
  for (const name of ["x", "y", "width", "height"]) frame.setAttribute(name, image.getAttribute(name));
  plot.sop.canvas.style.cssText = "display: block; width: 100%; height: 100%; image-rendering: pixelated";
  frame.append(plot.sop.canvas);
  image.after(frame);
}

// Names that would cover a small map are left to the hover text.
function dropCrowdedLabels(data, side) {
  const nodes = data.find((trace) => trace.meta === "map nodes");
  if (nodes && side ** 2 < LABEL_AREA * nodes.text.length) nodes.mode = "markers";
}

function redraw(plot) {
  const state = plot.sop;
  state.waiting = state.held;
  if (state.held || !plot.isConnected) return;
  const { data, layout } = JSON.parse(state.figure);
  if (layout.uirevision !== state.view) [state.view, state.zoom] = [layout.uirevision, {}];
  for (const key of Object.keys(layout).filter((name) => /^[xy]axis/.test(name))) {
    layout[key].uirevision = `${state.view} ${state.resets}`;
    if (state.zoom[key]) Object.assign(layout[key], { range: [...state.zoom[key]], autorange: false });
  }
  for (const trace of data) if (trace.line?.width) trace.line.width *= state.scale ** 1.5;
  state.width = plot.offsetWidth;
  Object.assign(layout, { width: state.width || 300, height: plot.offsetHeight || 200 });
  dropCrowdedLabels(data, Math.min(layout.width, layout.height) / state.scale);
  layout.template = { layout: themeOf(plot, state.scale) };
  layout.shapes = [...(layout.shapes ?? []), ...state.shapes];
  const config = { displaylogo: false, doubleClick: false, showTips: false, modeBarButtons: state.buttons };
  if (state.bare) config.displayModeBar = false;
  state.drawing = reactWithCanvas(plot, data, layout, config);
  if (!state.observer) watch(plot);
  plot.dataset.draws = Number(plot.dataset.draws ?? 0) + 1;
}

function draw(plot, figure, { scale = 1, shapes = [], onClick = null, bare = false } = {}) {
  plot.sop ??= { zoom: {}, resets: 0, buttons: toolbar(plot) };
  const look = JSON.stringify([scale, shapes, themeOf(plot, scale).font, plot.offsetHeight]);
  const changed = figure !== plot.sop.figure || look !== plot.sop.look;
  Object.assign(plot.sop, { figure, look, scale, shapes, onClick, bare });
  if (changed) redraw(plot);
}

// panels: [{id, figure (JSON text), span (of 12), height (px, or any CSS length), title, colour}]
function showPanels(root, { panels, scale = 1 }, onClick = null) {
  root.classList.add("sop-panels");
  const boxes = new Map([...root.children].map((box) => [box.dataset.id, box]));
  const plots = panels.map((panel, order) => {
    let box = boxes.get(panel.id);
    boxes.delete(panel.id);
    if (!box) {
      box = element(root, "div", "sop-panel");
      box.dataset.id = panel.id;
      element(box, "div", "sop-panel-title");
      element(box, "div", "sop-plot").dataset.name = panel.id;
    }
    const [title, plot] = box.children;
    Object.assign(box.style, { order, gridColumn: `span ${panel.span}` });
    title.textContent = panel.title ?? "";
    title.style.setProperty("--colour", panel.colour ?? "");
    title.classList.toggle("sop-coloured", Boolean(panel.colour));
    plot.style.height = typeof panel.height === "number" ? `${panel.height}px` : panel.height;
    return plot;
  });
  for (const box of boxes.values()) {
    discard(box);
    box.remove();
  }
  // A first drawing is slow, so the browser gets to show each new chart before the next is begun.
  const turn = (root.sopTurn = {});
  const drawFrom = (k) => {
    if (k === panels.length || root.sopTurn !== turn) return;
    const [panel, isNew] = [panels[k], !plots[k].sop];
    draw(plots[k], panel.figure, { scale, bare: panel.bare, onClick: panel.clickable ? onClick : null });
    if (isNew) setTimeout(drawFrom, 30, k + 1);
    else drawFrom(k + 1);
  };
  drawFrom(0);
}

function discard(root) {
  for (const plot of root.querySelectorAll(".sop-plot")) {
    plot.sop?.observer?.disconnect();
    // Plotly finishes a drawing asynchronously, and fails if the plot is purged meanwhile.
    plot.sop?.drawing?.then(() => setTimeout(() => Plotly.purge(plot), 500));
  }
}
