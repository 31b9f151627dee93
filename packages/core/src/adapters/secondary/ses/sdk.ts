// A bundler keeps all of a package that is imported dynamically, but only these of one imported here.
export { SESv2Client, SendEmailCommand } from "@aws-sdk/client-sesv2";
