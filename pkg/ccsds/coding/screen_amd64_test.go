package coding

import "testing"

// A multiple of g(x)/(x-r) is wrong in the syndrome of root r alone.
func TestCleanKernelSeesEverySyndrome(t *testing.T) {
	if !hasGFNI {
		t.Skip("this processor has no GFNI")
	}
	r, f := seeded(17), sharedField()
	g := f.generator()
	for range 3000 {
		rs := newCodec(t, RSConfig{Interleave: 1 + r.IntN(8), VirtualFill: r.IntN(223), DualBasis: r.IntN(2) == 0})
		d, block := &rs.division, randomCodeblock(r, rs)
		if !d.knownClean(&rs.basis.roots, d.load(block)) {
			t.Fatalf("%+v: a clean block was not seen as clean", rs.config)
		}
		root, start := r.IntN(parityLength), r.IntN(rs.DataLength())
		var quotient byte
		for i, c := range g[:parityLength] {
			quotient = f.mul(quotient, f.power(firstRoot+root)) ^ c
			block[start+i*d.interleave] ^= rs.basis.toLink[quotient]
		}
		if d.knownClean(&rs.basis.roots, d.load(block)) {
			t.Fatalf("%+v: syndrome %d was missed", rs.config, root)
		}
	}
}
