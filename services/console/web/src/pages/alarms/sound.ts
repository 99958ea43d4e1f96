import { useEffect, useRef } from "preact/hooks";
import { remembered, Store, useStore } from "../../core/store";

const repeatMs = 10_000;

export const soundOn = remembered("alarm-sound", false);
/** A browser keeps a page silent until it has had a click or a key. */
export const soundBlocked = new Store(false);

let audio: AudioContext | undefined;

function wake(): AudioContext {
  const context = (audio ??= new AudioContext());
  context.onstatechange = () => soundBlocked.set(context.state !== "running");
  soundBlocked.set(context.state !== "running");
  void context.resume();
  return context;
}

/** Two soft tones, or three higher ones if it is urgent. */
export function chime(urgent: boolean): void {
  const context = wake();
  (urgent ? [988, 784, 988] : [659, 523]).forEach((frequency, i) => {
    const start = context.currentTime + i * 0.22;
    const tone = new OscillatorNode(context, { frequency });
    const volume = new GainNode(context, { gain: 0 });
    volume.gain.setTargetAtTime(0.25, start, 0.005).setTargetAtTime(0, start + 0.12, 0.02);
    tone.connect(volume).connect(context.destination);
    tone.start(start);
    tone.stop(start + 0.3);
  });
}

/** Sounds for each new alarm, and repeats while any is unacknowledged. Call it at each answer. */
export function useAlarmSound(unacknowledged: number, urgent: boolean): void {
  const on = useStore(soundOn);
  const blocked = useStore(soundBlocked);
  const last = useRef({ unacknowledged: 0, urgent: false, soundedAt: 0 });
  useEffect(() => {
    if (!on) return;
    wake();
    const ended = new AbortController();
    for (const type of ["click", "keydown"]) addEventListener(type, wake, { signal: ended.signal });
    return () => ended.abort();
  }, [on]);
  useEffect(() => {
    const before = last.current;
    const due = unacknowledged > before.unacknowledged || (urgent && !before.urgent) || Date.now() - before.soundedAt >= repeatMs;
    const sounds = on && !blocked && unacknowledged > 0 && due;
    if (sounds) chime(urgent);
    last.current = { unacknowledged, urgent, soundedAt: sounds ? Date.now() : before.soundedAt };
  });
}
