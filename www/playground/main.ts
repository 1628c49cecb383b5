// The playground's entry.

import "./starter-module";
import "./app";
