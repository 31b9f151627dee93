import { expect, it } from "vitest";
import { testStack } from "../support/stack.ts";

it("puts the brand in the catalog and the reference, as text, and names no other product", async () => {
  const brand = {
    name: "Tom & <Jerry>",
    tagline: "<script>alert(1)</script>",
    logo: "https://cdn.example.com/logo.png",
    color: "#0f766e",
    supportEmail: "help@example.com",
    termsUrl: 'https://example.com/terms?a="b"',
  };
  const { user } = await testStack({ config: { brand } });
  expect((await user.get("/v1/catalog")).body.brand).toMatchObject({
    name: brand.name,
    support_email: brand.supportEmail,
    privacy_url: null,
  });
  const { body: document } = await user.get("/openapi.json");
  expect(document.info).toMatchObject({
    title: "Tom & <Jerry> API",
    termsOfService: brand.termsUrl,
    contact: { email: brand.supportEmail },
  });

  const { body: page, headers } = await user.get("/docs");
  expect(page).toContain("<title>Tom &amp; &lt;Jerry&gt; API</title>");
  expect(page).toContain('<a href="https://example.com/terms?a=&quot;b&quot;">Terms</a>');
  expect(page).toContain("--link: #0f766e");
  expect(page).not.toContain("<script");
  expect(headers.get("content-security-policy")).toContain("img-src https://cdn.example.com;");
  expect((page + JSON.stringify(document)).match(/.{0,40}(faregate|send json).{0,40}/i)).toBeNull();
});
