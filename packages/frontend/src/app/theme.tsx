import { Moon, Sun } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../ui/button.tsx";
import { readStorage, writeStorage } from "./storage.ts";

const systemTheme = (): string =>
  matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";

export function restoreTheme(): void {
  document.documentElement.dataset.theme = readStorage("localStorage", "theme") ?? "";
}

export function ThemeSwitch(): ReactNode {
  const [theme, setTheme] = useState(document.documentElement.dataset.theme || systemTheme());
  const other = theme === "dark" ? "light" : "dark";

  function change(): void {
    // Choosing the system's theme clears the override, so the console follows the system again.
    const choice = other === systemTheme() ? "" : other;
    writeStorage("localStorage", "theme", choice);
    document.documentElement.dataset.theme = choice;
    setTheme(other);
  }

  return (
    <Button
      kind="quiet"
      small
      icon={other === "dark" ? Moon : Sun}
      aria-label={`Use the ${other} theme`}
      onClick={change}
    />
  );
}
