/** Stops the deploy. Pulumi prints a `RunError` without a stack. */
export function refusal(reason: string, secret?: string): Error {
  const command = secret ? `\n  npx sst secret set ${secret} <value> --stage ${$app.stage}` : "";
  return new $util.RunError(`The stage "${$app.stage}" cannot be deployed. ${reason}${command}`);
}

export function orRefusal<Value>(read: () => Value, secret?: string): Value {
  try {
    return read();
  } catch (error) {
    throw refusal((error as Error).message, secret);
  }
}
