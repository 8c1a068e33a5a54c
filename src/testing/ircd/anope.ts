import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { unpackDebianPackage } from './debian.ts';
import { editStockConfig, protocolModule, type ServicesProgram, type ServicesUplink } from './stock-config.ts';

const MODULES = {
  inspircd3: 'inspircd3',
  inspircd4: 'inspircd3',
  unrealircd: 'unreal4',
  solanum: 'charybdis',
  charybdis: 'charybdis',
};

const ROOT = 'oper { name = "root"; type = "Services Root"; require_oper = yes; }';

/** Writes Debian's config for Anope into `folder`, changed only so far as a test needs. */
export async function prepareAnope(uplink: ServicesUplink, folder: string): Promise<ServicesProgram> {
  const { root, env } = await unpackDebianPackage('anope');
  await cp(join(root, 'etc/anope'), folder, { recursive: true });
  await mkdir(join(folder, 'runtime'));
  async function edit(file: string, edits: [RegExp, string][]): Promise<void> {
    const path = join(folder, file);
    await writeFile(path, editStockConfig(await readFile(path, 'utf8'), edits));
  }
  await edit('services.conf', [
    [/"services\.example\.com"/g, '"accounts.test"'],
    [/^\tport = 7000/m, `port = ${uplink.serverPort}`],
    [/^\tpassword = "mypassword"/m, 'password = "linkpass"'],
    [/#id = "00A"/, 'id = "0AN"'],
    [/^\tname = "inspircd3"/m, `name = "${protocolModule('Anope', MODULES, uplink.kind)}"`],
    [/^\tcasemap = .*/m, `casemap = "${/inspircd4|unrealircd/.test(uplink.kind) ? 'ascii' : 'rfc1459'}"`],
    [/^\tpid = .*/m, `pid = "${join(folder, 'anope.pid')}"`],
    [/^\tusemail = yes/m, 'usemail = no'],
    [/$/, `\n${ROOT}\n`],
  ]);
  await edit('nickserv.conf', [[/^\tregdelay = .*/m, 'regdelay = 0s']]);
  const folders = ['confdir', 'dbdir', 'logdir', 'localedir'].map((name) => `--${name}=${folder}`);
  return {
    command: join(root, 'usr/sbin/anope'),
    args: ['--nofork', ...folders, `--modulesdir=${join(root, 'usr/lib/anope')}`],
    env,
  };
}
