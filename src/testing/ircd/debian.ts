import { existsSync, readdirSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { NotInstalledError } from './description.ts';
import { findOnPath, run } from './programs.ts';

export interface UnpackedPackage {
  /** Stands for `/`: the package's files are at `<root>/usr/...`. */
  root: string;
  /** Lets its programs find the libraries unpacked beside them. */
  env: Record<string, string>;
}

function isOpenToAll(path: string): boolean {
  const mode = statSync(path, { throwIfNoEntry: false })?.mode ?? 0o1;
  return (mode & 0o1) !== 0 && (path === dirname(path) || isOpenToAll(dirname(path)));
}

function cacheFolder(): string {
  const folder = resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'trestle');
  // Root runs IRCds as an unprivileged user, who cannot enter root's home.
  return process.getuid?.() === 0 && !isOpenToAll(folder) ? '/var/cache/trestle' : folder;
}

function libraryPath(root: string): string {
  const bases = [join(root, 'usr/lib'), join(root, 'lib')].filter((base) => existsSync(base));
  const multiarch = bases.flatMap((base) =>
    readdirSync(base).flatMap((name) => (name.includes('-linux-') ? join(base, name) : [])),
  );
  return [...multiarch, ...bases].join(delimiter);
}

/** Downloads the package, and the libraries it needs that are not installed, into `folder`. */
async function download(name: string, folder: string): Promise<void> {
  const apt = (...args: string[]) => run('apt-get', args, { cwd: folder, env: { ...process.env, LC_ALL: 'C' } });
  const fetchWith = async (...options: string[]) => {
    const { stdout } = await apt(...options, '--simulate', '--no-install-recommends', 'install', name);
    // An upgrade reads "Inst name [old version] (new version)", and is left to the system's copy.
    const missing = stdout.match(/(?<=^Inst )lib\S+(?<!-perl)(?= \()/gm) ?? [];
    await apt(...options, 'download', name, ...missing);
  };
  try {
    await fetchWith();
  } catch {
    // The system's package lists are missing or stale, and only root could refresh them. apt's hooks need root too.
    const config = join(folder, 'apt.conf');
    await mkdir(join(folder, 'lists/partial'), { recursive: true });
    await writeFile(config, '#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n');
    const own = ['-c', config, '-o', `Dir::State::Lists=${folder}/lists`, '-o', `Dir::Cache=${folder}`];
    await apt(...own, '--error-on=any', 'update');
    await fetchWith(...own);
  }
}

async function unpackInto(root: string, name: string): Promise<void> {
  // Whatever the umask, the unprivileged user must be able to enter.
  await run('sh', ['-c', 'umask 022 && mkdir -p -- "$0"', dirname(root)]);
  const scratch = await mkdtemp(`${root}.partial-`);
  try {
    await download(name, scratch);
    const tree = join(scratch, 'tree');
    for (const file of await readdir(scratch)) {
      if (file.endsWith('.deb')) await run('dpkg-deb', ['--extract', join(scratch, file), tree]);
    }
    await run('chmod', ['-R', 'a+rX', tree]);
    // The rename is atomic. If another process unpacked the package first, its copy is used.
    await rename(tree, root).catch((error: unknown) => {
      if (!existsSync(root)) throw error;
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Unpacks a Debian package into the cache folder, once. Needs no root and runs none of the package's scripts. */
export async function unpackDebianPackage(name: string): Promise<UnpackedPackage> {
  if (!/^[a-z0-9][a-z0-9+.-]+$/.test(name)) throw new Error(`${JSON.stringify(name)} is not a Debian package name`);
  const root = join(cacheFolder(), name);
  if (!existsSync(root)) {
    const advice = `Install it with your package manager. On Debian or Ubuntu: sudo apt-get install ${name}`;
    if (!findOnPath('apt-get')) throw new NotInstalledError(`${name} is not installed. ${advice}`);
    await unpackInto(root, name).catch((cause: Error) => {
      throw new NotInstalledError(`${name} could not be unpacked: ${cause.message.trim()}\n${advice}`, { cause });
    });
  }
  return { root, env: { LD_LIBRARY_PATH: libraryPath(root) } };
}
