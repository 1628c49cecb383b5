// `import "unweave/element"`, for applications that have a bundler.

import { defineModelElement } from "./model-element";

export type { ModelElement } from "./model-element";

defineModelElement({ load: () => import("./demo") });
