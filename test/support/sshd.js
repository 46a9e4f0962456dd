import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { userInfo } from "node:os";
import { dirname, join } from "node:path";

/**
 * Starts a real sshd on loopback (Debian: openssh-server) with throwaway keys in `folder`. `env` has what submit.sh
 * needs to reach `host`, and `home` is the home folder there.
 */
export async function startSshd(folder) {
  const [hostKey, key, home, knownHosts] = ["host", "user", "home", "known_hosts"].map((name) => join(folder, name));
  mkdirSync(home, { recursive: true });
  for (const path of [hostKey, key]) execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", path]);
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const { username, uid } = userInfo();
  if (uid === 0) mkdirSync("/run/sshd", { recursive: true });
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey "${hostKey}"`,
    `AuthorizedKeysFile "${key}.pub"`,
    `SetEnv "HOME=${home}" "PATH=${dirname(process.execPath)}:/usr/bin:/bin" AWS_EC2_METADATA_DISABLED=true`,
    ...["PidFile none", "StrictModes no", "PasswordAuthentication no", "KexAlgorithms curve25519-sha256"],
  ];
  writeFileSync(join(folder, "sshd_config"), settings.join("\n"));
  writeFileSync(knownHosts, `[127.0.0.1]:${port} ${readFileSync(`${hostKey}.pub`)}`);
  writeFileSync(join(folder, "ssh_config"), `UserKnownHostsFile "${knownHosts}"\n`);
  const sshd = spawn("/usr/sbin/sshd", ["-D", "-e", "-f", join(folder, "sshd_config")]);
  const ended = once(sshd, "exit");
  await new Promise((resolve, reject) => {
    let log = "";
    sshd.stderr.on("data", (text) => {
      log += text;
      if (log.includes("Server listening")) resolve();
    });
    ended.then(() => reject(new Error(`sshd did not start:\n${log}`)), reject);
  });
  return {
    username,
    key,
    home,
    machine: `127.0.0.1:${port}`,
    host: `${username}@127.0.0.1:${port}`,
    env: { CITYBIKE_SSH_KEY: key, CITYBIKE_SSH_CONFIG: join(folder, "ssh_config") },
    async stop() {
      sshd.kill();
      await ended;
    },
  };
}
