package writer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// encoding writes a DataEncoding. An order is stated if it is not the default,
// or not that of the encoding which the type inherits.
func (w *Writer) encoding(e, inherited *mdb.DataEncoding) *node {
	if e == nil {
		return nil
	}
	defer w.withArgumentForms(w.argumentForms && (e.Kind == mdb.StringEncoding || e.Kind == mdb.BinaryEncoding))()
	n := w.layout(string(e.Kind), e, cmp.Or(inherited, e))
	switch e.Kind {
	case mdb.StringEncoding:
		if e.DefaultCalibrator != nil || len(e.ContextCalibrators) > 0 {
			w.lose("calibrator", "a calibrator on a string")
		}
		return n.set("encoding", w.characterSet(e.Format)).add(w.stringSize(e))
	case mdb.BinaryEncoding:
		return w.binary(n, e)
	}
	spelling := string(e.Format)
	if w.version == V11 {
		spelling = strings.Replace(spelling, "Complement", "Compliment", 1)
	}
	if e.Kind == mdb.FloatEncoding && !w.hasFloat(e) {
		w.lose("float", "a float of %d bits in %s", e.SizeInBits, e.Format)
		n.name, spelling = string(mdb.IntegerEncoding), string(mdb.Unsigned) // so that what follows keeps its place
	}
	n.set("sizeInBits", e.SizeInBits).set("encoding", spelling)
	if e.ChangeThreshold != nil {
		threshold := *e.ChangeThreshold
		whole := threshold >= 0 && threshold < math.MaxInt64 && threshold == math.Trunc(threshold)
		if w.version == V11 || n.name == string(mdb.IntegerEncoding) && !whole {
			w.omit("change-threshold", "changeThreshold %v", threshold)
		} else {
			n.set("changeThreshold", threshold)
		}
	}
	return n.add(w.calibrator("DefaultCalibrator", e.DefaultCalibrator),
		wrap("ContextCalibratorList", each(e.ContextCalibrators, func(c mdb.ContextCalibrator) *node {
			return element("ContextCalibrator", w.criteria("ContextMatch", c.ContextMatch), w.calibrator("Calibrator", c.Calibrator))
		})...))
}

func (w *Writer) hasFloat(e *mdb.DataEncoding) bool {
	if w.version == V11 {
		return slices.Contains([]int{32, 64, 128}, e.SizeInBits) && (e.Format == mdb.IEEE754 || e.Format == mdb.MILSTD1750A)
	}
	return slices.Contains([]int{16, 32, 40, 48, 64, 80, 128}, e.SizeInBits)
}

func bitOrder(order mdb.BitOrder) string {
	if order == mdb.LeastSignificantBitFirst {
		return "leastSignificantBitFirst"
	}
	return "mostSignificantBitFirst"
}

// maxListedBytes is the length of the longest byteOrder of XTCE 1.2.
const maxListedBytes = 16

// layout starts an encoding with what all kinds share.
func (w *Writer) layout(name string, e, inherited *mdb.DataEncoding) *node {
	defer w.withArgumentForms(false)()
	n := element(name, w.checks(e.ErrorDetectCorrect))
	n.setIf(e.BitOrder != mdb.MostSignificantBitFirst || inherited.BitOrder != e.BitOrder, "bitOrder", bitOrder(e.BitOrder))
	switch {
	case e.ByteOrder == mdb.MostSignificantByteFirst && inherited.ByteOrder == e.ByteOrder:
	case w.version == V11:
		n.add(byteOrderList(e))
	case e.ByteOrder == mdb.MostSignificantByteFirst:
		n.set("byteOrder", "mostSignificantByteFirst")
	case e.ByteOrder == mdb.LeastSignificantByteFirst:
		n.set("byteOrder", "leastSignificantByteFirst")
	case len(e.ByteSignificance) > maxListedBytes:
		w.lose("byte-order", "an order of more than %d bytes", maxListedBytes)
	default:
		n.set("byteOrder", strings.ReplaceAll(strings.Trim(fmt.Sprint(e.ByteSignificance), "[]"), " ", ","))
	}
	return n
}

// byteOrderList has the two bytes that the schema demands even for a shorter
// field, because the order decides from which end of a byte its bits are taken.
func byteOrderList(e *mdb.DataEncoding) *node {
	order := e.ByteSignificance
	if order == nil {
		bits := e.SizeInBits
		if e.Size != nil && e.Size.Fixed <= 8*maxListedBytes {
			bits = int(e.Size.Fixed)
		}
		for i := range max(2, (bits+7)/8) {
			order = append(order, i)
		}
		if e.ByteOrder == mdb.MostSignificantByteFirst {
			slices.Reverse(order)
		}
	}
	return element("ByteOrderList", each(order, func(i int) *node { return element("Byte").set("byteSignificance", i) })...)
}

func (w *Writer) binary(n *node, e *mdb.DataEncoding) *node {
	switch {
	case e.Size != nil:
		n.add(element("SizeInBits", w.integerValue(*e.Size)))
	case w.version < V13 || w.argumentForms || e.FromBinaryTransform != nil || e.ToBinaryTransform != nil:
		w.recast("placeholder", "<%s> needs a size, and is given -1, which Perigee and Yamcs read as none", n.name)
		n.add(element("SizeInBits", w.integerValue(mdb.IntegerValue{Fixed: -1})))
	}
	return n.add(w.inputAlgorithm("FromBinaryTransformAlgorithm", e.FromBinaryTransform), w.inputAlgorithm("ToBinaryTransformAlgorithm", e.ToBinaryTransform))
}
