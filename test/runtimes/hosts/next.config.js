export default {
  // The test links the packages in from another folder.
  turbopack: { root: '/' },
  // A build would otherwise ask the network about new versions.
  experimental: { agentUpgrade: false, cpus: 1 },
}
