using Workerd = import "/workerd/workerd.capnp";

# Whatever the Worker fetches goes to `upstash`, whose address the test gives, and nowhere else.
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "main.mjs", esModule = embed "main.mjs")],
      compatibilityDate = "2026-01-01",
      bindings = [(name = "UPSTASH_TOKEN", fromEnvironment = "UPSTASH_TOKEN")],
      globalOutbound = "upstash",
    )),
    (name = "upstash", external = (http = ())),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);
