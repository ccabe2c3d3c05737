// A fire that has woken people and that nobody has acknowledged: a banner, the tab's title, a sound and a notification.

import { act } from "./actions.js";
import { linkTo } from "./address.js";
import { byId, toast } from "./dom.js";
import { keep, recall } from "./memory.js";
import { joined, power, title } from "./words.js";

const TITLE = document.title;
const TONES_HZ = [880, 660, 880, 660];
const [TONE_S, PERIOD_S] = [0.22, 4];
const MOST_NOTIFICATIONS = 3; // at once

const banner = byId("alarm");
const link = banner.querySelector("a");
const [acknowledge, mute] = banner.querySelectorAll("button");
const muted = new Set();
const notified = new Map();
let [calling, audio, siren] = [[], null, null];

/** A new episode sounds and notifies anew. */
const callOf = (fire) => `${fire.fire_id}/${fire.episode}`;

/** A loop, because a hidden tab's timers are slowed. */
function startSiren() {
  const rate = 8000;
  const buffer = new AudioBuffer({ length: PERIOD_S * rate, sampleRate: rate });
  const samples = buffer.getChannelData(0);
  for (let at = 0; at < TONES_HZ.length * TONE_S * rate; at++) {
    const tones = at / rate / TONE_S;
    const loudness = Math.min(0.6, 8 * (tones % 1), 8 * (1 - (tones % 1)));
    samples[at] = loudness * Math.sin((2 * Math.PI * TONES_HZ[Math.floor(tones)] * at) / rate) || 0;
  }
  const source = new AudioBufferSourceNode(audio, { buffer, loop: true });
  source.connect(audio.destination);
  source.start();
  return source;
}

const isOn = () => audio?.state === "running" && !recall("silent");

function showSound() {
  const on = isOn();
  byId("sound").textContent = on ? "Sound on" : "Sound off";
  byId("sound").classList.toggle("good", on);
  byId("sound").title = on ? "Turn the sound off in this browser" : "Turn the sound on";
  const due = !recall("silent") && calling.some((fire) => !muted.has(callOf(fire)));
  mute.hidden = !due;
  if (due && audio) siren ??= startSiren();
  else if (siren) siren = (siren.stop(), null);
}

/** Most browsers allow sound only once the page has been touched. */
function wakeSound() {
  audio ??= Object.assign(new AudioContext(), { onstatechange: showSound });
  audio.resume();
  showSound();
}

async function notify(fire) {
  const [heading, href] = [`High priority: ${title(fire)}`, linkTo({ fire: fire.fire_id })];
  const options = { body: joined(fire.place, power(fire.frp_mw)), tag: callOf(fire), requireInteraction: true };
  try {
    const notification = new Notification(heading, options);
    notification.onclick = () => (focus(), (location.hash = href));
    return notification;
  } catch {
    // A phone's browser notifies only through a service worker.
    const registration = await navigator.serviceWorker.register("map/static/notifier.js");
    const starting = registration.installing ?? registration.waiting;
    while (!registration.active) await new Promise((resume) => starting.addEventListener("statechange", resume, { once: true }));
    await registration.showNotification(heading, { ...options, data: new URL(href, location).href });
    return (await registration.getNotifications({ tag: callOf(fire) }))[0];
  }
}

function showNotifications() {
  const ids = new Set(calling.map(callOf));
  for (const [id, pending] of notified) {
    if (!ids.has(id) && notified.delete(id)) pending?.then((notification) => notification?.close());
  }
  if (window.Notification?.permission !== "granted") return;
  calling.filter((fire) => !notified.has(callOf(fire))).forEach((fire, index) =>
    notified.set(callOf(fire), index < MOST_NOTIFICATIONS ? notify(fire).catch(console.warn) : null));
}

export function showAlarm(fires) {
  calling = fires.toSorted((a, b) => b.first_seen.localeCompare(a.first_seen));
  for (const id of muted) if (!fires.some((fire) => callOf(fire) === id)) muted.delete(id);
  const [newest] = calling;
  banner.hidden = !newest;
  document.title = newest ? `(${calling.length}) HIGH: ${title(newest)} – ${TITLE}` : TITLE;
  if (newest) {
    const more = calling.length > 1 ? ` (and ${calling.length - 1} more)` : "";
    const text = `${newest.outgrown ? "Dismissed, but has grown" : "High priority"}: ${title(newest)}${more}`;
    if (link.textContent !== text) link.textContent = text; // or a screen reader would say it again
    link.href = linkTo({ fire: newest.fire_id });
    wakeSound();
  }
  showSound();
  showNotifications();
}

acknowledge.addEventListener("click", () => act(calling[0].fire_id, "acknowledge"));
mute.addEventListener("click", () => {
  for (const fire of calling) muted.add(callOf(fire));
  showSound();
});
byId("sound").addEventListener("click", async () => {
  const off = byId("sound").classList.contains("good");
  keep("silent", off && "yes");
  wakeSound();
  if (off) return toast("Sound is off in this browser.");
  if (!siren) startSiren().stop(audio.currentTime + 1);
  const allowed = (await window.Notification?.requestPermission()) === "granted";
  toast(allowed ? "Sound and notifications are on." : "Sound is on. Notifications need HTTPS and your permission.");
  showNotifications();
});
for (const gesture of ["click", "keyup"]) addEventListener(gesture, wakeSound);
