import type { Permission } from "./database.ts";
import type { Secrets } from "./secret-checks.ts";

/** The right to send through SES, for a stage that has a sender. */
export function sendMail({ values }: Secrets): Permission[] {
  if (!values.FAREGATE_MAIL_FROM) return [];
  const { partition } = aws.getPartitionOutput();
  const { region } = aws.getRegionOutput();
  const { accountId } = aws.getCallerIdentityOutput();
  // The identity may be the address or any domain above it, and SES checks its configuration set too.
  const resources = ["identity", "configuration-set"].map(
    (kind) => $interpolate`arn:${partition}:ses:${region}:${accountId}:${kind}/*`,
  );
  return [{ actions: ["ses:SendEmail"], resources }];
}
