import type { NewKey as Created, CreateKey } from "@faregate/client";
import type { ReactNode } from "react";
import { useAgents } from "../api/queries.ts";
import { FormDialog } from "../form/form-dialog.tsx";
import type { Schema } from "../form/schema.ts";
import { NewKey } from "../ui/secret.tsx";

interface Props {
  create(body: CreateKey): Promise<Created>;
  onClose(): void;
}

export function NewKeyDialog({ create, onClose }: Props): ReactNode {
  const { data: agents = [] } = useAgents();
  // The form shows each choice as it is, so a stored agent's id gets its name beside it.
  const ids = new Map(
    agents.map(({ id, name }) => [id === name ? id : `${name} (…${id.slice(-6)})`, id]),
  );
  const schema: Schema = {
    properties: {
      name: { type: "string", maxLength: 256, description: "Where it will be used" },
      agents: {
        type: "array",
        items: { type: "string", enum: [...ids.keys()] },
        description:
          "With agents or a budget, the key sees only its own runs and nothing of the account, so it is safe to give to another app",
      },
      max_credits: {
        type: "integer",
        title: "Budget",
        description: "The credits that it may spend in all",
      },
      expires_at: { type: "string", format: "date", title: "Last day" },
    },
  };
  const send = ({ agents: chosen, expires_at: day, ...rest }: CreateKey): Promise<Created> =>
    create({
      ...rest,
      agents: chosen?.length ? chosen.map((choice) => ids.get(choice) ?? choice) : undefined,
      // The end of that day where the user is. The API names a day that cannot be read.
      expires_at: day && (new Date(`${day}T23:59:59`).toJSON() ?? day),
    });
  return (
    <FormDialog<CreateKey, Created>
      title="New key"
      verb="Create key"
      schema={schema}
      initial={{ agents: [] }}
      send={send}
      after={({ api_key }) => <NewKey secret={api_key} />}
      onClose={onClose}
    />
  );
}
