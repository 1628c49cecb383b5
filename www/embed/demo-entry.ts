// embed-demo.js, which embed.js asks for by name. The demo itself has a hashed name, like all that the pages load.

import "./demo";
