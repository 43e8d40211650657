import { packageVersion } from "../../base/version.js";
import { exampleOf, exampleRequest } from "../../rpc/openrpc/examples.js";
import { BUILT_IN, type ServedApi } from "../handlers/apis.js";
import { rpcCurl, signInSteps } from "./commands.js";
import { endpointOf, type Site, socketUrlOf } from "./site.js";

// What the pages say, as JSON for programs.

export const siteSummary = (site: Required<Site>, apis: ServedApi[]): object => ({
  server_name: site.circle.name,
  public_key: site.circle.publicKey,
  version: packageVersion(),
  base_url: site.origin,
  websocket_url: socketUrlOf(site),
  auth_enabled: site.needsSignIn,
  auth_steps: site.needsSignIn ? signInSteps(site) : [],
  handlers: apis.map((api) => ({
    ...endpointsOf(site, api),
    methods: api.document.methods.map(({ name, summary, description }) => ({ name, summary, description })),
  })),
});

export const apiSummary = (site: Site, api: ServedApi): object => ({
  ...endpointsOf(site, api),
  auth_enabled: site.needsSignIn,
  methods: api.document.methods.map((method) => {
    const example = exampleOf(method, api.document.components.schemas);
    return {
      ...method,
      example_request: exampleRequest(method, example),
      example_response: { jsonrpc: "2.0", id: 1, result: example.result },
      curl_example: rpcCurl(site, api, method, example),
    };
  }),
  components: api.document.components,
});

const endpointsOf = (site: Site, api: ServedApi): object => ({
  name: api.name,
  ...api.document.info,
  api_endpoint: endpointOf(site, api),
  doc_endpoint: `${site.origin}/doc/${api.name}`,
  md_endpoint: `${site.origin}/md/${api.name}`,
  openrpc_endpoint: `${endpointOf(site, api)}/openrpc.json`,
  ...(api.name !== BUILT_IN && { openapi_endpoint: `${endpointOf(site, api)}/openapi.json` }),
});
