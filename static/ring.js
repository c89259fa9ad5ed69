// The sound of a distress alert, and of a lost connection at a rescue centre.

/** The radiotelephone alarm signal's two tones. */
const TONES_HZ = [2200, 1300];
const TONE_S = 0.25;

/** @param {HTMLElement} muted the notice that the browser will not yet play sound */
export function ring(muted) {
  const audio = new AudioContext();
  const title = document.title;
  let beat = 0;

  /** @param {number[]} tones */
  const play = (tones) =>
    tones.forEach((frequency, index) => {
      const tone = new OscillatorNode(audio, { frequency });
      tone
        .connect(new GainNode(audio, { gain: 0.2 }))
        .connect(audio.destination);
      tone.start(audio.currentTime + index * TONE_S);
      tone.stop(audio.currentTime + (index + 1) * TONE_S);
    });

  const sound = () => {
    const distress = document.querySelector("[data-ring='']");
    const lesser = document.querySelector(
      "[data-ring='soft'], #link-lost:not([hidden])",
    );
    muted.hidden = audio.state === "running";
    document.title = distress && beat % 2 ? "DISTRESS ALERT" : title;
    if (muted.hidden && distress) play(TONES_HZ);
    else if (muted.hidden && lesser && beat % 10 === 0) play([880]);
    beat += 1;
  };

  for (const gesture of ["click", "keydown"])
    addEventListener(gesture, () => audio.resume(), { capture: true });
  document.getElementById("banner")?.addEventListener("swapped", () => {
    const button = document.querySelector("[data-ring=''] button");
    // One key press then opens it, unless something is being typed.
    if (
      button instanceof HTMLElement &&
      !document.activeElement?.matches("input, textarea, select, .banner *")
    )
      button.focus();
    if (document.querySelector("[data-ring]")) ((beat = 0), sound());
  });
  setInterval(sound, 1000);
}
