// The view for playing.

import { connect } from "./connect.js";
import { faders } from "./controls.js";
import { byId } from "./dom.js";
import { matrix } from "./matrix.js";
import { Bank, pads } from "./pads.js";
import { pieces } from "./pieces.js";
import { players } from "./players.js";
import { scenes } from "./scenes.js";
import { settings } from "./settings.js";
import { status } from "./status.js";
import { tabs } from "./tabs.js";
import { transport } from "./transport.js";

connect((world, send) => {
  const bank = new Bank();
  const lock = { gak: 2 }; // how many gak the Lock button repeats
  const open = tabs(byId("tabs"), world);
  return [
    pads(byId("pads"), send, bank),
    transport(byId("transport"), send, lock),
    status(byId("status"), send),
    matrix(byId("matrix"), send, bank),
    faders(byId("faders"), send, world),
    players(byId("players"), send, world),
    scenes(byId("scenes"), send),
    pieces(byId("pieces"), send, world, () => open("pieces")),
    settings(byId("settings"), send, world, lock),
  ];
});
