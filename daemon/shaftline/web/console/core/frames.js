// Reads a live frame, whose sections hold both numbers and labels.

/**
 * Null where the quantity is missing, or has no channel.
 * @type {(section: Record<string, unknown> | undefined, name: string) => number | null}
 */
export function reading(section, name) {
  const value = section?.[name];
  return typeof value === "number" ? value : null;
}

/** @param {Api.LiveFrame | null} live */
export const presentSetting = (live) => ({
  engine_rpm: reading(live?.plant, "engine_rpm"),
  pitch_pct: reading(live?.plant, "pitch_pct"),
});
