import { spawnSync } from 'node:child_process'

/** A key and a certificate for 127.0.0.1, in one PEM text; `null` without OpenSSL. */
export const pem = spawnSync('openssl', [
  ...'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -keyout -'.split(' '),
  ...'-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1'.split(' '),
]).stdout
export const needsOpenSsl = { skip: !pem && 'openssl is not installed' }
