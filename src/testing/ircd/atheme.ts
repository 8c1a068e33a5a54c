import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { unpackDebianPackage } from './debian.ts';
import { editStockConfig, protocolModule, type ServicesProgram, type ServicesUplink } from './stock-config.ts';

const TS6 = 'protocol/ts6-generic protocol/charybdis';
const MODULES = { inspircd3: 'protocol/inspircd', unrealircd: 'protocol/unreal4', solanum: TS6, charybdis: TS6 };
// Unpacked, Atheme cannot find the modules that others depend on, so the config loads them by their whole paths.
const DEPENDENCIES = 'transport/rfc1459 protocol/base36uid backend/corestorage';

/** Writes Atheme's example config into `folder`, changed only so far as a test needs. */
export async function prepareAtheme(uplink: ServicesUplink, folder: string): Promise<ServicesProgram> {
  const { root, env } = await unpackDebianPackage('atheme-services');
  const moduleFolder = env.LD_LIBRARY_PATH?.split(delimiter)
    .map((libraries) => join(libraries, 'atheme/modules'))
    .find((path) => existsSync(path));
  const modules = `${DEPENDENCIES} ${protocolModule('Atheme', MODULES, uplink.kind)}`.split(' ');
  const example = await readFile(join(root, 'usr/share/doc/atheme-services/examples/atheme.conf.example'), 'utf8');
  const config = editStockConfig(example, [
    [/^/, modules.map((name) => `loadmodule "modules/${name}";\n`).join('')],
    [/^loadmodule "modules\/nickserv\/main";/m, '$&\nloadmodule "modules/nickserv/list";'],
    [/^loadmodule "modules\/nickserv\/listgroups";/m, ''],
    [/^loadmodule "modules\/chanserv\/antiflood";/m, 'loadmodule "modules/chanserv/quiet";\n$&'],
    // These two would listen on every address.
    [/^loadmodule "modules\/(misc\/httpd|transport\/xmlrpc)";/gm, ''],
    [/^\tmta = .*/m, ''],
    [/^loadmodule "modules/gm, `loadmodule "${moduleFolder}`],
    [/"services\.int"/g, '"accounts.test"'],
    [/^uplink "irc6\.example\.net" \{.*?^\};/ms, ''],
    [
      /^uplink "irc\.example\.net" \{.*?^\};/ms,
      `uplink "${uplink.name}" { host = "127.0.0.1"; port = ${uplink.serverPort}; password = "linkpass"; };`,
    ],
    [/^operator "jilles"/m, 'operator "root"'],
  ]);
  await mkdir(join(folder, 'var'));
  await writeFile(join(folder, 'atheme.conf'), config);
  const files = ['-c', `${folder}/atheme.conf`, '-l', `${folder}/atheme.log`, '-p', `${folder}/atheme.pid`];
  return { command: join(root, 'usr/bin/atheme-services'), args: ['-n', '-D', folder, ...files], env };
}
