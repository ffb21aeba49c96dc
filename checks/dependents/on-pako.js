// Real work by packages that depend on pako. It writes files for other programs to check.
import fs from 'node:fs';
import git from 'isomorphic-git';
import JSZip from 'jszip';
import { decodePDFRawStream, PDFDocument } from 'pdf-lib';

async function main() {
  const text = fs.readFileSync('text');
  const zip = new JSZip().file('text', text).file('empty', '');
  fs.writeFileSync('ours.zip', await zip.generateAsync({ type: 'uint8array', compression: 'DEFLATE' }));
  fs.writeFileSync(
    'unzipped',
    await (await JSZip.loadAsync(fs.readFileSync('theirs.zip'))).file('text').async('uint8array'),
  );

  const document = await PDFDocument.create();
  document.addPage().drawText('Hello');
  const stream = document.context.register(document.context.flateStream(text));
  const saved = await document.save();
  fs.writeFileSync('ours.pdf', saved);
  fs.writeFileSync('from-pdf', decodePDFRawStream((await PDFDocument.load(saved)).context.lookup(stream)).decode());

  const repository = { fs, dir: 'repository' };
  const { oids } = await git.indexPack({ ...repository, filepath: '.git/objects/pack/theirs.pack' });
  fs.writeFileSync('from-pack', (await git.readBlob({ ...repository, oid: oids[0] })).blob);
  fs.writeFileSync('repository/file', text.subarray(7));
  await git.add({ ...repository, filepath: 'file' });
  await git.commit({ ...repository, message: 'Add a file', author: { name: 'test', email: 'test@example.com' } });
}

main();
