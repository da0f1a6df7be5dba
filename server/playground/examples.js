// The worked examples. Each names the fields to fill in.

const STORY = [
  'The ferry crossed the river in the morning, and the ferry crossed the river again in the evening.',
  'In the morning it carried the people of the village to the market on the other side of the river, and in the',
  'evening it carried the people of the village home from the market. When the river was high, the people waited on',
  'the bank of the river, and when the river was low, the ferry waited for the people. Then the people of the village',
  'built a bridge over the river. In the morning they crossed the bridge to the market on the other side of the',
  'river, and in the evening they crossed the bridge home from the market. When the river was high, nobody waited on',
  'the bank of the river, and when the river was low, the ferry still waited for the people of the village.',
].join(' ');

/** @type {Record<string, Record<string, string>>} */
export const EXAMPLES = {
  'LZW: a repeated line': { algorithm: 'lzw', text: 'to be or not to be, to be or not to be' },
  'LZW: repeated words': { algorithm: 'lzw', text: 'IMUSINGVIMINMUSING' },
  'LZW: three letters': { algorithm: 'lzw', text: 'BANANANA', alphabet: 'BAN' },
  'LZW: decoding': { algorithm: 'lzw', direction: 'decode', text: '0, 1, 2, 4, 6', alphabet: 'BAN' },
  'LZW: growing phrases': { algorithm: 'lzw', text: '^WED^WE^WEE^WEB^WET' },
  'LZW: a code used early': { algorithm: 'lzw', text: 'ABABABAB' },
  'LZW: accents and emoji': { algorithm: 'lzw', text: 'café café 🙂🙂🙂' },
  'LZW: a longer text': { algorithm: 'lzw', text: STORY },
  'LZ77: a sliding window': { algorithm: 'lz77', text: 'abracadabrad', window: '7', lookahead: '5' },
  'LZ77: an overlapping copy': { algorithm: 'lz77', text: 'baacaacaab', window: '7', lookahead: '8' },
  'LZ77: decoding': { algorithm: 'lz77', direction: 'decode', text: '(0,0,b) (0,0,a) (1,1,c) (3,5,b)' },
  'LZ77: a longer text': { algorithm: 'lz77', text: STORY },
};
