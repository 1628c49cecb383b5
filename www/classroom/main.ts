// The classroom's entry.

import { recall } from "../components/preferences";
import { keepOffline } from "../offline/register";
import "./classroom";

keepOffline();

// The theme is the one chosen in the playground.
const theme = recall("theme");
if (theme === "light" || theme === "dark") document.documentElement.style.colorScheme = theme;
