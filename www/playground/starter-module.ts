// Makes the first visit download less. A page that is one file has the whole module inside already.

import starterUrl from "../generated/unweave_starter.wasm?url&no-inline";
import { useStarterModule } from "../library/browser-host";

if (import.meta.env.MODE !== "single-file") useStarterModule(starterUrl);
