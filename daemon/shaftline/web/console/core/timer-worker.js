// Ticks once a second. A hidden tab's own timers slow to once a minute, and an order must still sound on time.
setInterval(() => postMessage("tick"), 1000);
