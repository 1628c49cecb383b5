// One worker for the quick calls of everything on a page. It ends soon after the last answer.

import { browserHost } from "./browser-host";
import { Service } from "./service";

const service = new Service(browserHost, 30, 1.5);

export const callSharedService: Service["call"] = (operation, request) => service.call(operation, request);
