import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { cache } from "./api/cache.ts";
import { App } from "./app/app.tsx";
import { watchForLinkedKey } from "./app/linked-key.ts";
import { restoreTheme } from "./app/theme.tsx";
import "./styles/index.css";

watchForLinkedKey();
restoreTheme();

// Against clickjacking: a CSP in a meta tag cannot set frame-ancestors, and a static host may
// send no header.
const isFramed = window.top !== window;
const root = document.getElementById("root");
if (root) {
  createRoot(root).render(
    <QueryClientProvider client={cache}>
      {isFramed ? <p>The console does not run inside a frame.</p> : <App />}
    </QueryClientProvider>,
  );
}
