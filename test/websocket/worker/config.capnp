using Workerd = import "/workerd/workerd.capnp";

# Two Workers that share no memory, only the first one's Durable Objects. The query names the one to reach.
const config :Workerd.Config = (
  services = [
    (name = "first", worker = (
      modules = [(name = "main.mjs", esModule = embed "main.mjs")],
      compatibilityDate = "2026-01-01",
      durableObjectNamespaces = [(className = "ChannelObject", uniqueKey = "channels")],
      durableObjectStorage = (inMemory = void),
      bindings = [(name = "CHANNELS", durableObjectNamespace = "ChannelObject")],
    )),
    (name = "second", worker = (
      modules = [(name = "main.mjs", esModule = embed "main.mjs")],
      compatibilityDate = "2026-06-01",
      bindings = [(name = "CHANNELS", durableObjectNamespace = (className = "ChannelObject", serviceName = "first"))],
    )),
    (name = "front", worker = (
      modules = [(name = "front.mjs", esModule = "export default { fetch: (request, env) => env[new URL(request.url).search.slice(1)].fetch(request) }")],
      compatibilityDate = "2026-01-01",
      bindings = [(name = "first", service = "first"), (name = "second", service = "second")],
    )),
    (name = "internet", network = (allow = [])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "front")],
);
