// The view for an audience. It has no controls.

import { connect } from "./connect.js";
import { byId, write } from "./dom.js";
import { jeongganbo } from "./jeongganbo.js";
import { network } from "./network.js";
import { say } from "./words.js";

connect(() => [
  network(byId("network")),
  jeongganbo(byId("jeongganbo")),
  ({ piece, state }) => {
    const place = state.playing ? say("where", state.gak, state.beat) : say("stopped");
    write(byId("title"), piece.title || piece.name);
    write(byId("place"), state.set ? `${state.set.name} · ${place}` : place);
  },
]);
