// What does not change while the daemon runs: the answer of /api/ship.

/** Filled by shell/connect.js before any page opens. */
export const ship = /** @type {Http.Answer<"get", "ship">} */ ({});

export const hasSeveralShafts = () => ship.shafts.length > 1;
