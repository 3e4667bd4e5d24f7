// What is bundled is invisible to npm audit and has lost its licence file, so the build lists both.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';

const readManifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
const purlOf = ({ name, version }) => `pkg:npm/${name.replace('@', '%40')}@${version}`;

/** The packages that have code in these chunks, each version once. */
export function bundledPackages(chunks) {
  const modules = chunks.flatMap((chunk) => chunk.moduleIds ?? []);
  const folders = new Set(modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []));
  const packages = [...folders].map((folder) => ({ ...readManifest(folder), folder }));
  const byPurl = new Map(packages.map((one) => [purlOf(one), one]));
  return [...byPurl.keys()].toSorted().map((purl) => byPurl.get(purl));
}

export function licencesOf(packages) {
  const notices = packages.map(({ name, version, license, folder }) => {
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  return notices.join(`\n${'-'.repeat(80)}\n\n`);
}

/** CycloneDX 1.5. It has no time, and its serial number follows from its content, so that a build can be repeated. */
export function billOf(packages) {
  const component = (type, manifest) => ({
    type,
    'bom-ref': purlOf(manifest),
    name: manifest.name,
    version: manifest.version,
    purl: purlOf(manifest),
    licenses: [{ expression: manifest.license }],
  });
  const own = component('application', readManifest('.'));
  const components = packages.map((one) => component('library', one));
  const hash = createHash('sha256')
    .update(JSON.stringify([own, components]))
    .digest('hex');
  const bill = {
    bomFormat: 'CycloneDX',
    specVersion: '1.5',
    serialNumber: `urn:uuid:${hash.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5')}`,
    version: 1,
    metadata: { component: own },
    components,
    dependencies: [{ ref: own.purl, dependsOn: components.map(({ purl }) => purl) }],
  };
  return `${JSON.stringify(bill, undefined, 2)}\n`;
}
