package writer

import (
	"math/big"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

var checksums = strings.Fields("unix_sum sum8 sum16 sum24 sum32 fletcher4 fletcher8 fletcher16 fletcher32 adler32 luhn verhoeff damm custom")

func (w *Writer) checks(list []*mdb.ErrorDetectCorrect) *node {
	if len(list) > 1 && w.version < V13 {
		w.lose("check", "more than one check in <ErrorDetectCorrect>")
		list = list[:1]
	}
	return wrap("ErrorDetectCorrect", each(list, w.check)...)
}

func (w *Writer) check(c *mdb.ErrorDetectCorrect) *node {
	switch {
	case c.Kind == "XOR" && w.version < V13, c.Kind == "Checksum" && w.version == V11:
		w.lose("check", "a check by <%s>", c.Kind)
		return nil
	case c.Kind == "Checksum" && !slices.Contains(checksums, c.Name):
		w.lose("check", "the checksum %q", c.Name)
		return nil
	}
	n := element(c.Kind).set("bitsFromReference", w.atLeast(0, "bitsFromReference", c.BitsFromReference)).setIf(c.FromEnd, "reference", "end")
	if c.Parameter != nil && w.version < V13 {
		w.lose("check", "the parameterRef of <%s>", c.Kind)
	} else if c.Parameter != nil {
		n.set("parameterRef", w.parameterRef(c.Parameter))
	}
	switch c.Kind {
	case "Parity":
		n.setIf(c.Odd, "type", "Odd").setIf(!c.Odd, "type", "Even")
	case "Checksum":
		n.set("name", c.Name).unless(0, "hashSizeInBits", c.HashSizeInBits).add(w.inputAlgorithm("InputAlgorithm", c.Algorithm))
	case "CRC":
		w.crc(n, c)
	}
	return n
}

func (w *Writer) crc(n *node, c *mdb.ErrorDetectCorrect) {
	width := c.Width
	if width == 0 && w.version != V12 {
		width = max(1, 8*len(c.Polynomial))
		w.recast("check", "a <CRC> needs a width, and is given the %d bits of its polynomial", width)
	}
	if c.Direction != mdb.MostSignificantBitFirst && w.version < V13 {
		w.lose("check", "the direction of a <CRC>")
	} else if c.Direction != mdb.MostSignificantBitFirst {
		n.set("direction", bitOrder(c.Direction))
	}
	if w.version == V11 {
		w.crcTerms(n, c, width)
		return
	}
	n.unless(0, "width", width).unless(false, "reflectData", c.ReflectData).unless(false, "reflectRemainder", c.ReflectRemainder)
	n.add(textElement("Polynomial", format(c.Polynomial)))
	if c.InitRemainder != nil {
		n.add(textElement("InitRemainder", format(c.InitRemainder)))
	}
	if c.FinalXOR != nil {
		n.add(textElement("FinalXOR", format(c.FinalXOR)))
	}
}

// crcTerms writes the form of XTCE 1.1, which has only a polynomial.
func (w *Writer) crcTerms(n *node, c *mdb.ErrorDetectCorrect, width int) {
	switch constants := slices.Concat(c.InitRemainder, c.FinalXOR); {
	case c.ReflectData || c.ReflectRemainder || new(big.Int).SetBytes(constants).Sign() != 0:
		w.lose("check", "a <CRC> with reflection, an initial remainder or a final XOR")
	case len(constants) > 0:
		w.recast("check", "the initial remainder and final XOR of a <CRC> are always zero")
	}
	terms, bits := []mdb.Term{{Coefficient: 1, Exponent: float64(width)}}, new(big.Int).SetBytes(c.Polynomial)
	for exponent := min(width, bits.BitLen()) - 1; exponent >= 0; exponent-- {
		if bits.Bit(exponent) == 1 {
			terms = append(terms, mdb.Term{Coefficient: 1, Exponent: float64(exponent)})
		}
	}
	n.add(element("Polynomial", each(terms, term)...))
}
