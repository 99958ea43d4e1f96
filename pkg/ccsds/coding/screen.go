package coding

// rootMatrices serves processors with GFNI, which multiply bytes by matrices of
// bits. There, finding that all syndromes are zero is several times quicker
// than dividing. At [k][j] it holds the matrix that multiplies a symbol, in the
// link's basis, by root j of g(x) to the power 4-k.
type rootMatrices [stepSymbols][parityLength]uint64

func (m *rootMatrices) init(f *field, b *basis) {
	for k := range m {
		for j := range m[k] {
			factor := f.power((firstRoot + j) * (stepSymbols - k))
			for in := range 8 {
				product := b.toLink[f.mul(b.fromLink[1<<in], factor)]
				// Byte 7-n of a matrix selects the input bits that make output bit n.
				for out := range 8 {
					m[k][j] |= uint64(product>>out&1) << (8*(7-out) + in)
				}
			}
		}
	}
}
