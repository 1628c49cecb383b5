// The playground's entry.

import "./app";
