// The drawing tools' buttons: one is in use at a time, and Escape or a second press puts it away.
import { part } from "./form.js";

export class Toolbox {
  /** @type {{button: Element, stop: () => void} | null} */
  #inUse = null;

  /**
   * @param {HTMLFormElement} form
   * @param {import("../chart.js").Chart} chart
   */
  constructor(form, chart) {
    this.hint = part(form, "#draw-hint");
    const tools = part(form, "#tools");
    // Next to the map, so that they stay with it when it fills the screen.
    chart.box.before(tools);
    chart.box.after(this.hint);
    tools.hidden = false;
    document.addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && this.#inUse) this.putAway();
    });
    chart.box.addEventListener("chart-built", () => this.putAway());
  }

  /**
   * @param {Element} button
   * @param {() => () => void} start gives what stops the tool
   */
  offer(button, start) {
    button.removeAttribute("hidden");
    button.addEventListener("click", () => {
      const wasInUse = this.#inUse?.button === button;
      this.putAway();
      if (wasInUse) return;
      button.ariaPressed = "true";
      this.#inUse = { button, stop: start() };
    });
  }

  putAway() {
    if (!this.#inUse) return;
    const { button, stop } = this.#inUse;
    this.#inUse = null;
    button.ariaPressed = "false";
    this.say("");
    stop();
  }

  /** @param {...(string | Node)} words */
  say(...words) {
    this.hint.classList.remove("problem");
    this.hint.replaceChildren(...words);
  }

  /** @param {string} words */
  complain(words) {
    this.say(words);
    this.hint.classList.add("problem");
  }
}
