// One worker for the quick calls of everything on a page. It ends soon after the last answer.

import { browserHost } from "./browser-host";
import { Service } from "./service";

const IDLE_MS = 1500;

const service = new Service(browserHost);
let unanswered = 0;
let timer: ReturnType<typeof setTimeout> | undefined;

export const callSharedService: Service["call"] = async (operation, request) => {
  clearTimeout(timer);
  unanswered++;
  try {
    return await service.call(operation, request);
  } finally {
    if (--unanswered === 0) timer = setTimeout(() => service.close(), IDLE_MS);
  }
};
