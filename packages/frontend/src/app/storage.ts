type Area = "localStorage" | "sessionStorage";

export function recall(area: Area, name: string): string | undefined {
  try {
    return window[area].getItem(`faregate.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(area: Area, name: string, value: string | undefined): void {
  try {
    if (value === undefined) window[area].removeItem(`faregate.${name}`);
    else window[area].setItem(`faregate.${name}`, value);
  } catch {
    // A browser that blocks storage still gets a console, until the page is loaded again.
  }
}
