package coding

import "bytes"

// locator is the error locator polynomial, lowest degree first.
type locator [maxSymbolErrors + 1]byte

// syndromes is S(x), lowest degree first, behind zeros that let it be read
// as S(x) times any power of x up to the 16th.
type syndromes [maxSymbolErrors + parityLength]byte

// correct repairs one codeword of block, given its remainder. It returns the
// number of symbols changed, or -1 if it changed nothing.
func (rs *ReedSolomon) correct(block []byte, word int, r *remainder) int {
	f := rs.field
	var conventional [parityLength]byte
	for i, symbol := range r {
		conventional[i] = rs.basis.fromLink[symbol]
	}
	var s syndromes
	f.combine(s[maxSymbolErrors:], conventional[:], f.syndromeRows[:], parityLength)

	var lambda locator
	count, ok := f.berlekampMassey(&lambda, &s)
	if !ok {
		return -1
	}

	// The Chien search covers only the symbols that were sent. A root inside
	// the virtual fill is thus missed, and the codeword fails as it must.
	length := codewordLength - rs.config.VirtualFill
	var values [256]byte
	f.combine(values[:], lambda[:count+1], f.chienRows[:], len(values))
	var degrees [maxSymbolErrors]int
	from := 0
	for i := range count {
		n := bytes.IndexByte(values[from:length], 0)
		if n < 0 {
			return -1
		}
		degrees[i] = from + n
		from += n + 1
	}

	// Forney: the error at X is X^-112 omega(1/X) / odd(1/X), where odd is the
	// part of lambda with odd degrees.
	omega := f.timesSyndromes(lambda[:count+1], &s)
	var odd locator
	for i := 1; i <= count; i += 2 {
		odd[i] = lambda[i]
	}
	var numerators [256]byte
	f.combine(numerators[:], omega[:count], f.chienRows[:], len(values))
	f.combine(values[:], odd[:count+1], f.chienRows[:], len(values))
	for _, p := range degrees[:count] {
		value := f.mul(f.div(numerators[p], values[p]), f.power(-firstRoot*p))
		block[(length-1-p)*rs.config.Interleave+word] ^= rs.basis.toLink[value]
	}
	return count
}

// berlekampMassey finds the shortest shift register that makes the syndromes,
// and its length, which is the number of errors. ok is false if that is over 16.
func (f *field) berlekampMassey(lambda *locator, s *syndromes) (length int, ok bool) {
	// logs mirrors lambda. previous is logs before the length last grew.
	var logs, previous [len(lambda)]uint16
	for i := 1; i < len(logs); i++ {
		logs[i] = logZero
	}
	lambda[0] = 1
	previousLength, previousDiscrepancy, shift := 0, byte(1), 0
	var syndromeLogs [parityLength]uint16
	for n, syndrome := range s[maxSymbolErrors:] {
		syndromeLogs[n] = f.log[syndrome]
		shift++
		var discrepancy byte
		for i, log := range logs[:length+1] {
			discrepancy ^= f.mulLogs(log, syndromeLogs[uint(n-i)%parityLength])
		}
		if discrepancy == 0 {
			// Most likely lambda is complete. Its product with S(x) holds all
			// the discrepancies still to come.
			var zero [parityLength]byte
			if rest := f.timesSyndromes(lambda[:length+1], s); bytes.Equal(rest[n:], zero[n:]) {
				break
			}
			continue
		}
		grown := max(length, n+1-length)
		if grown > maxSymbolErrors {
			return 0, false
		}
		before := logs
		scale := f.log[f.div(discrepancy, previousDiscrepancy)]
		for i, log := range previous[:previousLength+1] {
			c := lambda[i+shift] ^ f.mulLogs(scale, log)
			lambda[i+shift], logs[i+shift] = c, f.log[c]
		}
		if grown > length {
			previous, previousLength, previousDiscrepancy, shift = before, length, discrepancy, 0
			length = grown
		}
	}
	return length, true
}

// timesSyndromes returns p(x) S(x) mod x^32.
func (f *field) timesSyndromes(p []byte, s *syndromes) (product [parityLength]byte) {
	var reversed locator
	for i, c := range p {
		reversed[maxSymbolErrors-i] = c
	}
	first := len(reversed) - len(p)
	f.combine(product[:], reversed[first:], s[first:], 1)
	return product
}

// combineGeneric sets dst to the sum of the rows times their coefficients.
// The rows are as long as dst, and start stride bytes apart.
func (f *field) combineGeneric(dst, coefficients, rows []byte, stride int) {
	clear(dst)
	for k, c := range coefficients {
		if c == 0 {
			continue
		}
		log := f.log[c]
		for i, x := range rows[k*stride:][:len(dst)] {
			dst[i] ^= f.mulLogs(log, f.log[x])
		}
	}
}
