import type { ReactNode } from "react";
import logo from "./logo.svg";

export function Brand(): ReactNode {
  return (
    <a className="brand" href="#/">
      <img src={logo} alt="" width={24} height={24} />
      Faregate
    </a>
  );
}
