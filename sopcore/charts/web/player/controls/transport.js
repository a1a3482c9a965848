// Pause, Step, Stop and the speed, in the page's toolbar. They speak to the server directly, so no page is redrawn.

import { element } from "../../dom.js";
import { playerOf } from "../component.js";
import { whole } from "../format.js";
import { iconButton, PAUSE, PLAY } from "./button.js";

/** @import {Player} from "../player.js" */

const STEP = "M6 6v12l8.5-6zm10 0h2v12h-2z";
const STOP = "M6 6h12v12H6z";
const SPEEDS = [0, 20000, 5000, 1000, 200, 50, 10, 3, 1];

class Transport {
  /** The speed for the next run. */
  speed = 0;
  /** @type {(speed: number) => void} */
  remember = () => {};
  /** @type {Player | null} */
  player = null;
  #listed = NaN;

  constructor(/** @type {HTMLElement} */ root) {
    const bar = element(root, "div", "sop-transport");
    const send = (/** @type {string} */ verb, more = {}) => this.player?.send({ do: verb, ...more });
    this.pause = iconButton(bar, "Pause", PAUSE, () => send(this.player?.job?.paused ? "resume" : "pause"));
    this.step = iconButton(bar, "Step", STEP, () => send("step", { iterations: this.player?.stride }));
    this.stride = Object.assign(element(bar, "input"), { type: "number", min: 1, value: 1 });
    this.stop = iconButton(bar, "Stop", STOP, () => send("stop"));
    this.select = element(bar, "select");
    [this.pause.title, this.step.title] = ["Or press Space", "Or press →"];
    this.pause.classList.add("sop-pause");
    [this.stride.ariaLabel, this.select.ariaLabel] = ["Iterations in a step", "Speed"];
    this.stride.title = this.stride.ariaLabel;
    this.stride.oninput = () => this.show();
    this.select.onchange = () => {
      this.speed = Number(this.select.value);
      this.remember(this.speed);
      if (this.player?.steerable) send("speed", { speed: this.speed });
      this.select.blur(); // so that Space pauses
    };
  }

  show = () => {
    const { player } = this;
    if (!player) return;
    const going = player.current && player.active;
    player.stride = this.stride.value === "" ? 1 : Number(this.stride.value);
    if (going && player.job?.paused) this.pause.become("Resume", PLAY);
    else this.pause.become("Pause", PAUSE);
    this.pause.toggleAttribute("disabled", !player.steerable);
    this.step.toggleAttribute("disabled", !player.steerable);
    this.stop.toggleAttribute("disabled", !(going && player.options.mine && !player.error));
    this.select.toggleAttribute("disabled", going && !player.steerable);

    // The job's own speed is the truth: another tab may have changed it.
    const speed = going && player.job ? player.job.speed : this.speed;
    if (speed === this.#listed) return;
    this.#listed = speed;
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => (b || Infinity) - (a || Infinity));
    const text = (/** @type {number} */ each) => (each ? `${whole(each)} a second` : "Full speed");
    this.select.replaceChildren(...speeds.map((each) => new Option(text(each), String(each), false, each === speed)));
  };
}

/** @type {WeakMap<HTMLElement, Transport>} */
const mounted = new WeakMap();

/**
 * @param {HTMLElement} root
 * @param {import("../../mount.js").Component} component
 */
export function mount(root, { data, setStateValue }) {
  const transport = mounted.get(root) ?? Object.assign(new Transport(root), { speed: data.speed });
  unmount(root);
  mounted.set(root, transport);
  transport.remember = (speed) => setStateValue("speed", speed);
  transport.player = playerOf(data.player);
  transport.player.listeners.add(transport.show);
  transport.show();
}

export function unmount(/** @type {HTMLElement} */ root) {
  const transport = mounted.get(root);
  transport?.player?.listeners.delete(transport.show);
}
