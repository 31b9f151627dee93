type Area = "localStorage" | "sessionStorage";

export function readStorage(area: Area, name: string): string | undefined {
  try {
    return window[area].getItem(`faregate.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function writeStorage(area: Area, name: string, value: string | undefined): void {
  try {
    if (value === undefined) window[area].removeItem(`faregate.${name}`);
    else window[area].setItem(`faregate.${name}`, value);
  } catch {
    // Storage is blocked. The console still works, but forgets the value at the next page load.
  }
}
