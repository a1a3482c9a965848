// Plays a stored run in the browser: the dashboard and the offline file use the same player.

const FRAME_MILLISECONDS = 180;

function showReplay(root, replay) {
  if (root.sopReplay?.id !== replay.id) buildPlayer(root, replay);
  root.sopReplay = replay;
  root.sopShow();
}

function buildPlayer(root, first) {
  root.sopPause?.();
  discard(root);
  root.replaceChildren();
  const bar = element(root, "div", "sop-player");
  const play = element(bar, "button", "sop-play");
  const slider = element(bar, "input", "");
  const caption = element(bar, "output", "");
  const grid = element(root, "div", "sop-panels");
  const [curve, heat, route] = [["curve", 5], ["heat", 4], ["route", 3]].map(([name, span]) => {
    const box = element(grid, "div", "sop-panel");
    box.style.gridColumn = `span ${span}`;
    const plot = element(box, "div", "sop-plot sop-replay-plot");
    plot.dataset.name = name;
    const links = element(box, "div", "sop-save");
    for (const format of ["png", "svg"]) {
      const button = element(links, "button", "");
      button.textContent = format.toUpperCase();
      button.ariaLabel = `Save the ${name} as ${format.toUpperCase()}`;
      button.onclick = () => saveImage(plot, format);
    }
    return plot;
  });
  const last = () => root.sopReplay.frames.length - 1;
  Object.assign(slider, { type: "range", min: 0, max: first.frames.length - 1, ariaLabel: "Replay position" });
  slider.value = slider.max;

  root.sopShow = () => {
    const { frames, scale = 1 } = root.sopReplay;
    slider.max = last();
    const frame = frames[slider.valueAsNumber];
    const at = frame.iteration;
    const cursor = { type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line: { color: "#8a8f98", width: 2 } };
    caption.textContent = frame.caption;
    draw(curve, root.sopReplay.curve, { scale, shapes: [cursor] });
    draw(heat, frame.heat, { scale });
    draw(route, frame.route, { scale });
  };
  let timer = null;
  root.sopPause = () => {
    clearTimeout(timer);
    timer = null;
    play.textContent = "▶ Play";
  };
  const advance = (position) => {
    slider.value = position;
    root.sopShow();
    if (position >= last() || !root.isConnected) root.sopPause();
    else timer = setTimeout(advance, FRAME_MILLISECONDS, position + 1);
  };
  play.onclick = () => {
    if (timer !== null) return root.sopPause();
    play.textContent = "❚❚ Pause";
    advance(slider.valueAsNumber >= last() ? 0 : slider.valueAsNumber + 1);
  };
  slider.oninput = () => {
    root.sopPause();
    root.sopShow();
  };
  root.sopPause();
}
