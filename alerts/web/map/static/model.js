// Fires and alerts as the page holds them: their properties, a `state`, a `look` and a place on the world's square.

import { worldX, worldY } from "./painter.js";

const DAY_MS = 86_400_000;
const FRESH_MS = 3 * 3_600_000;
const RANKS = { high: 0, active: 1, medium: 1, low: 2, unconfirmed: 3, quiet: 4, hushed: 5, volcano: 6, static: 7, inactive: 8 };

export const PRIORITIES = { low: 1, medium: 2, high: 3 };

export const placed = (item) => Object.assign(item, { x: worldX(item.longitude), y: worldY(item.latitude) });

/** `look` names its colour and symbol. */
function styled(item, state) {
  item.state = state;
  item.look = item.hushed && state !== "static" ? "hushed" : (state === "active" && item.priority) || state;
  return item;
}

/** `newest` is the latest observation of all: when a feed stops, its fires must not fade. */
export function toFire(fire, newest) {
  fire.dismissed = Boolean(fire.verdict) && fire.verdict !== "confirm" && !fire.outgrown;
  fire.hushed = fire.dismissed || Boolean(fire.silenced);
  placed(fire);
  if (fire.dismissed && fire.verdict === "static") return styled(fire, "static");
  if (fire.source !== "wildfire") return styled(fire, fire.source);
  const quiet = fire.status === "active" && newest - Date.parse(fire.last_seen) > DAY_MS;
  fire.fresh = fire.status === "active" && !fire.hushed && newest - Date.parse(fire.first_seen) < FRESH_MS;
  return styled(fire, quiet ? "quiet" : fire.status);
}

export function toAlert({ id, geometry, properties }) {
  const [longitude, latitude] = geometry.coordinates;
  const wildfire = properties.kind === "inactive" ? "inactive" : "active";
  return styled(placed({ id, longitude, latitude, ...properties }), properties.source === "wildfire" ? wildfire : properties.source);
}

/** The alert, with what has since been done about its fire. */
export const withFire = (alert, fire) =>
  fire ? styled({ ...alert, fire, name: fire.name, hushed: fire.hushed }, alert.state) : alert;

/** The rows of /map/fires, the most pressing first. */
export function toFires({ columns, rows, marks }, newest) {
  const fires = rows.map((row) => {
    const fire = {};
    for (let at = 0; at < row.length; at++) fire[columns[at]] = row[at];
    return toFire(Object.assign(fire, marks[fire.fire_id]), newest);
  });
  return fires.sort((a, b) => RANKS[a.look] - RANKS[b.look] || (b.frp_mw ?? 0) - (a.frp_mw ?? 0));
}

/** Whether it sounds the alarm: its episode has woken people, it is still dangerous, and nobody has answered. */
export const isCalling = (fire) => fire.look === "high" && fire.wake && !fire.acknowledged;

export function newestObservation(feeds, { columns, rows }, now) {
  const at = columns.indexOf("last_seen");
  const seen = rows.reduce((latest, row) => (row[at] > latest ? row[at] : latest), "");
  const times = [seen, ...feeds.filter((feed) => feed.kind === "satellite").map((feed) => feed.last_success_at)];
  return Math.min(now, Math.max(0, ...times.map(Date.parse).filter(Boolean)));
}
