// Sends standard input through the generated client and back. The compiler checks that the replies are typed as bytes.
import { client } from './client/client.gen';
import { compress, decompress } from './client/sdk.gen';

declare const process: any;
declare const require: any;

async function main(): Promise<void> {
  client.setConfig({ baseUrl: process.argv[2] });
  const plain = new Blob([require('fs').readFileSync(0)]);
  const packed: Blob = (await compress({ body: plain, query: { format: 'zstd' }, throwOnError: true })).data;
  const again: Blob = (await decompress({ body: packed, throwOnError: true })).data;
  process.stdout.write(new Uint8Array(await again.arrayBuffer()));
}

main();
