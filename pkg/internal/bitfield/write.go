package bitfield

// Write is the reverse of Read. It stores the low size bits of word.
func Write(data []byte, bit, size int, word uint64) {
	for size > 0 {
		n := min(8-bit&7, size)
		size -= n
		store(&data[bit>>3], 8-bit&7-n, n, byte(word>>size))
		bit += n
	}
}

// WriteLittle is the reverse of ReadLittle.
func WriteLittle(data []byte, bit, size int, word uint64) {
	for size > 0 {
		n := min(8-bit&7, size)
		store(&data[bit>>3], bit&7, n, byte(word))
		bit, size, word = bit+n, size-n, word>>n
	}
}

// Place is the reverse of Append. It stores the last size bits of from.
func Place(data []byte, bit, size int, from []byte) {
	for at := 8*len(from) - size; size > 0; {
		n := min(size, 64)
		Write(data, bit, n, Read(from, at, n))
		at, bit, size = at+n, bit+n, size-n
	}
}

func store(to *byte, shift, size int, value byte) {
	mask := byte(1<<size-1) << shift
	*to = *to&^mask | value<<shift&mask
}
