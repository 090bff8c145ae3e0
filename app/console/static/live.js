// Fetches what the scope has seen since the last frame, and hands it to the views on the page.
// The page asks only when it has drawn, so a slow or hidden page queues nothing.
import { HeadMap, PoorChannels } from "./head_map.js";
import { Spectrum } from "./spectrum.js";
import { Traces } from "./traces.js";

const FRAME_MS = 66;
const VIEWS = { "live-traces": Traces, "head-map": HeadMap, "poor-channels": PoorChannels, "live-spectrum": Spectrum };

for (const [tag, view] of Object.entries(VIEWS)) customElements.define(tag, view);

async function fetchMessages(after) {
  try {
    const response = await fetch(`/live?after=${after}`);
    if (response.ok) return await response.json();
  } catch {
    // Answered below, like a refusal.
  }
  return { newest: after, messages: [{ trouble: "The console does not answer. A running session goes on without it." }] };
}

for (let after = 0; ; ) {
  const pause = new Promise((resolve) => setTimeout(resolve, FRAME_MS));
  const views = document.querySelectorAll(Object.keys(VIEWS).join());
  if (views.length) {
    const { newest, messages } = await fetchMessages(after);
    after = newest;
    await new Promise(requestAnimationFrame);
    if (messages.length) for (const view of views) view.show(messages);
  }
  await pause;
}
