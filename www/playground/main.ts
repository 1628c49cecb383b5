// The playground's entry.

import "./starter-module";
import { keepOffline } from "../offline/register";
import "./app";

keepOffline();
