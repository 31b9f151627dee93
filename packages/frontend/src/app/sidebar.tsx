import {
  Activity,
  BookOpen,
  Bot,
  ChartColumn,
  History,
  KeyRound,
  Layers,
  LogOut,
  type LucideIcon,
  Menu,
  MessagesSquare,
  Sparkles,
  Users,
  Wallet,
  X,
} from "lucide-react";
import { type ReactNode, useState } from "react";
import { API_URL, type Role, signOut } from "../api/identity.ts";
import { nameOf } from "../api/names.ts";
import { useAccount, useCatalog } from "../api/queries.ts";
import { useBrand, useHomePath, useOnlyAgent } from "../api/shop.ts";
import { count } from "../format/numbers.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Brand } from "./brand.tsx";
import { navigate } from "./location.ts";
import { ThemeSwitch } from "./theme.tsx";

type Destination = [path: string, name: string, icon: LucideIcon];

const ACCOUNT: Destination[] = [
  ["/agents", "Agents", Bot],
  ["/runs", "Runs", Activity],
  ["/sessions", "Sessions", MessagesSquare],
  ["/account", "Account", Wallet],
  ["/keys", "Keys and webhooks", KeyRound],
  ["/plans", "Plans", Layers],
];

const ADMIN: Destination[] = [
  ["/admin/accounts", "Accounts", Users],
  ["/admin/margins", "Margins", ChartColumn],
];

/** A shop puts first what a buyer needs, and the rest under a heading of its own. */
function useDestinations(role: Role): { main: Destination[]; technical?: Destination[] } {
  const [brand, only, home] = [useBrand(), useOnlyAgent(), useHomePath()];
  const offersOwn = useCatalog().data?.stored_agents;
  if (role === "admin") return { main: ADMIN };
  if (!brand) return { main: ACCOUNT };
  const ownAgents: Destination[] = only && offersOwn ? [["/agents", "Your own agents", Bot]] : [];
  return {
    main: [
      [home, only ? nameOf(only) : "Agents", Sparkles],
      ["/runs", "History", History],
      ["/sessions", "Sessions", MessagesSquare],
      ["/plans", "Plans", Layers],
      ["/account", "Account", Wallet],
    ],
    technical: [...ownAgents, ["/keys", "Keys and webhooks", KeyRound]],
  };
}

export function Sidebar({ role, path }: { role: Role; path: string }): ReactNode {
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  const section = path === "/new-agent" ? "/agents" : path;
  const { main, technical } = useDestinations(role);
  const current = [...main, ...(technical ?? [])].find(([to]) => section.startsWith(to))?.[0];

  const link = ([to, name, Icon]: Destination): ReactNode => (
    <a key={to} href={`#${to}`} aria-current={to === current ? "page" : undefined} onClick={close}>
      <Icon />
      {name}
    </a>
  );

  function leave(): void {
    signOut();
    navigate("/");
  }

  return (
    <header className="sidebar">
      <div className="sidebar-inner">
        <div className="sidebar-top">
          <Brand />
          <Button
            kind="quiet"
            icon={open ? X : Menu}
            aria-label="Menu"
            aria-expanded={open}
            onClick={() => setOpen(!open)}
          />
        </div>
        <div className={open ? "sidebar-menu open" : "sidebar-menu"}>
          <nav aria-label="Main">
            {main.map(link)}
            {technical && <span className="caption">For developers</span>}
            {technical?.map(link)}
            <a href={`${API_URL}/docs`}>
              <BookOpen />
              API reference
            </a>
          </nav>
          {role === "admin" ? (
            <Badge tone="warn">Signed in with the admin key</Badge>
          ) : (
            <WalletLink onClick={close} />
          )}
          <div className="row">
            <Button kind="quiet" small icon={LogOut} onClick={leave}>
              Sign out
            </Button>
            <span className="push">
              <ThemeSwitch />
            </span>
          </div>
        </div>
      </div>
    </header>
  );
}

function WalletLink({ onClick }: { onClick(): void }): ReactNode {
  const { data: account } = useAccount();
  const to = "#/account";
  return (
    account && (
      <a className="wallet" href={to} onClick={onClick}>
        <span className="caption">{account.name}</span>
        <strong>
          {account.unlimited ? "Unlimited" : count(account.credits.available, "credit")}
        </strong>
      </a>
    )
  );
}
