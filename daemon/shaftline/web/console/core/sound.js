// The console's three sounds. A browser plays none until the page has been touched.

/** @typedef {keyof typeof TUNES_HZ} Tune */

const TUNES_HZ = { order: [660, 880], finished: [660, 880, 1320], alarm: [988, 740, 988, 740] };
const NOTE_S = 0.22;

/** @type {AudioContext | undefined} */
let audio;

for (const gesture of ["click", "keyup"]) {
  addEventListener(gesture, () => (audio ??= new AudioContext()).resume());
}

/** "on", "off", or "blocked" until the first touch. */
export function soundState() {
  if (localStorage.getItem("sound") === "off") return "off";
  return audio ? "on" : "blocked";
}

export function toggleSound() {
  localStorage.setItem("sound", soundState() === "on" ? "off" : "on");
  audio ??= new AudioContext();
  play("order");
}

/** @param {Tune} tune */
export function play(tune) {
  if (!audio || soundState() !== "on") return;
  for (const [index, frequency] of TUNES_HZ[tune].entries()) {
    const start = audio.currentTime + index * NOTE_S;
    const note = new OscillatorNode(audio, { frequency, type: "triangle" });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.5, start, 0.005);
    volume.gain.setTargetAtTime(0, start + 0.7 * NOTE_S, 0.03);
    note.connect(volume).connect(audio.destination);
    note.onended = () => volume.disconnect();
    note.start(start);
    note.stop(start + 1.5 * NOTE_S);
  }
}
