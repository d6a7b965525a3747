// Generates the typed client of lifecycle.test.ts, and fails if one of its documents does not fit the schema.

import type { CodegenConfig } from "@graphql-codegen/cli";

export default {
  schema: "../../schema/schema.graphql",
  documents: "lifecycle.test.ts",
  importExtension: ".js",
  generates: {
    "generated/": {
      preset: "client",
      presetConfig: { fragmentMasking: false },
      config: {
        documentMode: "string",
        enumsAsTypes: true,
        useTypeImports: true,
        strictScalars: true,
        scalars: { Date: "string", DateTime: "string", Decimal: "string", JSON: "unknown" },
      },
    },
  },
} satisfies CodegenConfig;
