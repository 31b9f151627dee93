import fc from "fast-check";
import { expect, test } from "vitest";
import { addressKind, addressProblem, publicUrlProblem } from "./public-address.ts";

test.each(["8.8.8.8", "172.32.0.1", "100.128.0.1", "2606:4700::1111"])("%s is public", (address) =>
  expect(addressKind(address)).toBe("public"),
);

test.each([
  ...["0.0.0.0", "10.0.0.1", "100.64.0.1", "169.254.169.254", "172.31.255.255", "192.168.1.1"],
  ...["192.0.0.192", "198.18.0.1", "224.0.0.1", "240.0.0.1", "255.255.255.255"],
  ...["::", "fe80::1", "fe80::1%eth0", "fd00:ec2::254", "fec0::1", "ff02::1", "2001:db8::1"],
  ...["64:ff9b:1::a00:1", "2001:0:a00:1::1", "2606:4700::1%eth0", "010.0.0.1", "name", ""],
])("%j is refused, also with loopback allowed", (address) => {
  const url = new URL("https://example.com");
  expect(addressProblem(address, url, {})).toMatch("public address");
  expect(addressProblem(address, url, { allowLoopback: true })).toMatch("public address");
});

test("no IPv6 wrapping of an IPv4 address is public or loopback", () => {
  fc.assert(
    fc.property(fc.ipV4(), (address) => {
      const hex = Buffer.from(address.split(".").map(Number)).toString("hex");
      const pair = `${hex.slice(0, 4)}:${hex.slice(4)}`;
      const forms = ["::ffff:", "::ffff:0:", "64:ff9b::"].flatMap((at) => [
        at + address,
        at + pair,
      ]);
      for (const form of [...forms, `2002:${pair}::1`]) expect(addressKind(form)).toBe("other");
      expect(addressKind(`::${pair}`)).not.toBe("public");
    }),
    { seed: 1 },
  );
});

test.each([
  ["https://example.com:8443/mcp?a=1", undefined],
  ["https://8.8.8.8/", undefined],
  ["https://[2606:4700::1111]/", undefined],
  ["example.com", "The URL is not valid."],
  ["http://example.com", "The URL must use https."],
  ["file:///notes.txt", "The URL must use https."],
  ["https://user:secret@example.com", "The URL must not hold a user name or password."],
])("the problem with %s is %s", (url, problem) => expect(publicUrlProblem(url)).toBe(problem));

test.each([
  ...["127.0.0.1", "127.1", "2130706433", "0x7f000001", "0177.0.0.1", "127.0.0.1.", "①②⑦.0.0.1"],
  ...["[::1]", "[::ffff:10.0.0.1]", "LOCALHOST.", "a.localhost", "db.internal", "intranet"],
])("the host %s cannot be stored", (host) =>
  expect(publicUrlProblem(`https://${host}/`)).toMatch("public address"),
);

test("allowLoopback permits plain http to loopback and to nothing else", () => {
  const policy = { allowLoopback: true };
  for (const host of ["127.0.0.1:8080", "[::1]", "localhost"]) {
    expect(publicUrlProblem(`http://${host}`, policy)).toBeUndefined();
  }
  expect(publicUrlProblem("https://example.com", policy)).toBeUndefined();
  expect(publicUrlProblem("http://example.com", policy)).toMatch("https");
  expect(publicUrlProblem("http://10.0.0.1", policy)).toMatch("public address");
  expect(addressProblem("8.8.8.8", new URL("http://example.com"), policy)).toMatch("https");
});
