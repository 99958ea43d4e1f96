package coding

import "encoding/binary"

// stepSymbols is how many symbols of each codeword one step of division takes.
const stepSymbols = 4

// remainder is a polynomial modulo g(x), highest degree first.
type remainder [parityLength]byte

// feedbackTable holds s x^(35-k) mod g(x) at [k][s].
type feedbackTable [stepSymbols][256]remainder

// division finds c(x) x^32 mod g(x) for each of a block's interleaved
// codewords. Over the data that is the parity; over a whole codeword it is
// zero unless there are errors.
type division struct {
	remainders [maxInterleave]remainder
	// gather holds two byte shuffles, which pick each codeword's symbols from
	// the first and the second half of a step.
	gather [2][stepSymbols * maxInterleave]byte
	// padded is the block, with zeros in front up to a whole step and room
	// behind for a vector load.
	padded     [(codewordLength+1)*maxInterleave + 16]byte
	table      *feedbackTable
	interleave int
}

func (d *division) init(table *feedbackTable, interleave int) {
	d.table, d.interleave = table, interleave
	const zero = 0x80 // a shuffle index that selects nothing
	for i := range d.gather[0] {
		word, k := i/stepSymbols, i%stepSymbols
		d.gather[k/2][i] = byte(k%2*interleave + word)
		d.gather[1-k/2][i] = zero
	}
}

// load takes in a block, and returns the number of steps in it.
func (d *division) load(block []byte) (steps int) {
	stride := stepSymbols * d.interleave
	steps = (len(block) + stride - 1) / stride
	lead := steps*stride - len(block)
	clear(d.padded[:lead])
	copy(d.padded[lead:], block)
	return steps
}

// divide returns one remainder per codeword, valid until the next call.
func (d *division) divide(steps int) []remainder {
	d.run(steps)
	return d.remainders[:d.interleave]
}

func (d *division) runGeneric(steps int) {
	le, n := binary.LittleEndian, d.interleave
	for word := range n {
		var r0, r1, r2, r3 uint64
		for step := range steps {
			in := d.padded[step*stepSymbols*n+word:]
			a := &d.table[0][byte(r0)^in[0]]
			b := &d.table[1][byte(r0>>8)^in[n]]
			c := &d.table[2][byte(r0>>16)^in[2*n]]
			e := &d.table[3][byte(r0>>24)^in[3*n]]
			r0 = (r0>>32 | r1<<32) ^ le.Uint64(a[0:]) ^ le.Uint64(b[0:]) ^ le.Uint64(c[0:]) ^ le.Uint64(e[0:])
			r1 = (r1>>32 | r2<<32) ^ le.Uint64(a[8:]) ^ le.Uint64(b[8:]) ^ le.Uint64(c[8:]) ^ le.Uint64(e[8:])
			r2 = (r2>>32 | r3<<32) ^ le.Uint64(a[16:]) ^ le.Uint64(b[16:]) ^ le.Uint64(c[16:]) ^ le.Uint64(e[16:])
			r3 = r3>>32 ^ le.Uint64(a[24:]) ^ le.Uint64(b[24:]) ^ le.Uint64(c[24:]) ^ le.Uint64(e[24:])
		}
		for i, r := range [...]uint64{r0, r1, r2, r3} {
			le.PutUint64(d.remainders[word][8*i:], r)
		}
	}
}
