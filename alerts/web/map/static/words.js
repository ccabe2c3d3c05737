// Numbers, times and reasons as a reader wants them.

let skewMs = 0;

/** Ages follow the service's clock: the viewer's may be wrong. */
export const setClock = (now) => (skewMs = Date.parse(now) - Date.now());
export const now = () => Date.now() + skewMs;
const ageSeconds = (time) => (now() - Date.parse(time)) / 1000;

export function duration(seconds) {
  if (seconds < 90) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172_800) return `${Math.round(seconds / 3600)} h`;
  return `${number(Math.round(seconds / 86_400))} days`;
}

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const MOMENT = new Intl.DateTimeFormat(undefined, {
  year: "numeric", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZoneName: "short",
});
const WHOLE = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 2 });

export const number = (value) => (value < 10 ? SMALL : WHOLE).format(value);
export const moment = (time) => MOMENT.format(new Date(time));
export const ago = (time) =>
  ageSeconds(time) > 30 * 86_400 ? DAY.format(new Date(time)) : `${duration(ageSeconds(time))} ago`;
export const power = (mw) => (mw === null ? null : `${number(mw)} MW`);
export const area = (km2) => `${number(km2)} km²`;
export const joined = (...parts) => parts.filter(Boolean).join(" · ");
export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1).replace(/\.$/, "")}.`;

export const position = ({ longitude, latitude }) =>
  `${Math.abs(latitude).toFixed(3)}° ${latitude < 0 ? "S" : "N"}, ${Math.abs(longitude).toFixed(3)}° ${longitude < 0 ? "W" : "E"}`;

export const title = (item) => item.name ?? item.place ?? `${item.spot_fire_of ? "Spot fire" : "Heat"} at ${position(item)}`;
export const spaced = (word) => word.replaceAll("_", " ");
export const compass = (degrees) => ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][Math.round(degrees / 45) % 8];

export const STATES = {
  active: "Active wildfire",
  quiet: "Wildfire, unseen for a day",
  unconfirmed: "Unconfirmed heat",
  inactive: "Inactive wildfire",
  volcano: "Volcanic heat",
  static: "Static source",
};

export const ACTIONS = {
  acknowledge: "Acknowledged",
  confirm: "Confirmed",
  false_alarm: "False alarm",
  prescribed_burn: "Prescribed burn",
  static: "Industrial site",
  name: "Named",
  note: "Note",
  reopen: "Reopened",
};

const SETTINGS = {
  cropland: "New fire on cropland",
  urban: "Heat in a built-up area",
  industrial: "Heat at an industrial site",
  barren: "Heat on barren ground",
};
const NEWS = { wildfire: "New fire", volcano: "New volcanic heat", static: "New static source" };
const REASONS = {
  confirmed: "Seen again",
  escalated: "Priority raised",
  downgraded: "Priority lowered",
  flared_up: "Flared up",
  running: "Still running",
  incident_matched: "Reported by an agency",
  qualified: "Still burning",
  silence_ended: "Still burning",
  outgrown: "Outgrew its dismissal",
  unacknowledged: "Not acknowledged",
  grew: "Grew",
  intensified: "Intensified",
  spot_fire: "Spot fire",
  entered_region: "Entered a region",
  reactivated: "Burning again",
  reclassified: "Reclassified",
  merged: "Fires merged",
  seen_clear: "No longer burning",
  not_seen: "No longer seen",
};

export function headline({ kind, reason, source, setting }) {
  if (kind === "held") return "No alert";
  if (kind !== "new") return REASONS[reason] ?? spaced(reason);
  return (source === "wildfire" && SETTINGS[setting]) || (NEWS[source] ?? "Announced");
}
