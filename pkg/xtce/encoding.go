package xtce

import (
	"math"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// readEncoding reads the encoding in parent. What it does not state comes from
// an inherited encoding of the same kind.
func readEncoding(parent element, inherited *mdb.DataEncoding) *mdb.DataEncoding {
	e := parent.child("IntegerDataEncoding", "FloatDataEncoding", "StringDataEncoding", "BinaryDataEncoding")
	var enc mdb.DataEncoding
	switch mdb.EncodingKind(e.Name()) {
	case mdb.IntegerEncoding:
		enc.Kind, enc.Format, enc.SizeInBits = mdb.IntegerEncoding, mdb.Unsigned, 8
	case mdb.FloatEncoding:
		enc.Kind, enc.Format, enc.SizeInBits = mdb.FloatEncoding, mdb.IEEE754, 32
	case mdb.StringEncoding:
		enc.Kind, enc.Format = mdb.StringEncoding, mdb.UTF8
	case mdb.BinaryEncoding:
		enc.Kind = mdb.BinaryEncoding
	default:
		return inherited
	}
	if inherited != nil && inherited.Kind == enc.Kind {
		enc = *inherited
	} else {
		applyDefaultEncoding(e, &enc)
	}
	readLayout(e, &enc)
	switch enc.Kind {
	case mdb.IntegerEncoding:
		enc.Format = oneOf(e, "encoding", enc.Format, mdb.Unsigned, mdb.TwosComplement, mdb.OnesComplement, mdb.SignMagnitude, mdb.BCD, mdb.PackedBCD)
		readNumericEncoding(e, &enc)
	case mdb.FloatEncoding:
		enc.Format = oneOf(e, "encoding", enc.Format, mdb.IEEE754, mdb.MILSTD1750A, mdb.DEC, mdb.IBM, mdb.TI)
		readNumericEncoding(e, &enc)
	case mdb.StringEncoding:
		enc.Format = oneOf(e, "encoding", enc.Format, mdb.UTF8, mdb.USASCII, mdb.ISO88591, mdb.Windows1252,
			mdb.UTF16, mdb.UTF16LE, mdb.UTF16BE, mdb.UTF32, mdb.UTF32LE, mdb.UTF32BE)
		readStringSize(e, &enc)
		readCalibrators(e, &enc)
	case mdb.BinaryEncoding:
		readBinaryEncoding(e, &enc)
		if parent.what == argumentTypeClass {
			break // with no size, it takes that of its value
		}
		if enc.Size == nil && enc.FromBinaryTransform != nil {
			e.faultf("unsupported", "<BinaryDataEncoding> leaves its size to an algorithm, which can turn bits into a value but cannot say how many it takes")
		} else if enc.Size == nil {
			e.faultf("missing", "<BinaryDataEncoding> does not say how many bits it takes")
		}
	}
	return &enc
}

// readLayout reads what all encodings share.
func readLayout(e element, enc *mdb.DataEncoding) {
	enc.Source = e.source()
	readOrders(e, enc)
	if checks := e.child("ErrorDetectCorrect"); checks.Exists() {
		enc.ErrorDetectCorrect = nil
		for check := range checks.each("Checksum", "CRC", "Parity", "XOR") {
			enc.ErrorDetectCorrect = append(enc.ErrorDetectCorrect, readCheck(check))
		}
	}
}

func (e element) bitOrder(attr string, otherwise mdb.BitOrder) mdb.BitOrder {
	switch oneOf(e, attr, "", "mostSignificantBitFirst", "leastSignificantBitFirst") {
	case "mostSignificantBitFirst":
		return mdb.MostSignificantBitFirst
	case "leastSignificantBitFirst":
		return mdb.LeastSignificantBitFirst
	}
	return otherwise
}

func readOrders(e element, enc *mdb.DataEncoding) {
	enc.BitOrder = e.bitOrder("bitOrder", enc.BitOrder)
	var significance []int
	text, stated := e.attr("byteOrder")
	if stated && strings.ContainsAny(text, "0123456789") {
		for item := range strings.SplitSeq(text, ",") {
			significance = append(significance, int(e.toInteger("byteOrder", item, 0, maxCount)))
		}
		setByteSignificance(e, enc, significance)
	} else if stated {
		enc.ByteOrder, enc.ByteSignificance = mdb.MostSignificantByteFirst, nil
		if oneOf(e, "byteOrder", "", "mostSignificantByteFirst", "leastSignificantByteFirst") == "leastSignificantByteFirst" {
			enc.ByteOrder = mdb.LeastSignificantByteFirst
		}
	}
	if list := e.child("ByteOrderList"); list.Exists() {
		significance = nil
		for item := range list.each("Byte") {
			item.need("byteSignificance")
			significance = append(significance, item.integer("byteSignificance", 0, 0))
		}
		before := enc.ByteOrder
		setByteSignificance(list, enc, significance)
		if stated && enc.ByteOrder != before {
			list.faultf("value", "<ByteOrderList> contradicts byteOrder %q", text)
		}
	}
}

func setByteSignificance(e element, enc *mdb.DataEncoding, significance []int) {
	rising, falling := true, true
	for i, sorted := range slices.Sorted(slices.Values(significance)) {
		if sorted != i {
			e.faultf("value", "the byte order %v does not name each byte from 0 to %d once", significance, len(significance)-1)
			return
		}
		rising = rising && significance[i] == i
		falling = falling && significance[i] == len(significance)-1-i
	}
	switch {
	case falling:
		enc.ByteOrder, enc.ByteSignificance = mdb.MostSignificantByteFirst, nil
	case rising:
		enc.ByteOrder, enc.ByteSignificance = mdb.LeastSignificantByteFirst, nil
	default:
		enc.ByteOrder, enc.ByteSignificance = mdb.ArbitraryByteOrder, significance
	}
}

func readNumericEncoding(e element, enc *mdb.DataEncoding) {
	enc.SizeInBits = e.integer("sizeInBits", enc.SizeInBits, 1)
	if threshold := e.optionalFloat("changeThreshold"); threshold != nil {
		enc.ChangeThreshold = threshold
	}
	if n := len(enc.ByteSignificance); n > 0 && n != (enc.SizeInBits+7)/8 {
		e.faultf("value", "the byte order names %d bytes, but the field has %d bits", n, enc.SizeInBits)
	}
	readCalibrators(e, enc)
}

func readStringSize(e element, enc *mdb.DataEncoding) {
	if size := e.child("SizeInBits", "Variable"); size.Exists() {
		enc.MaxSizeInBits = size.integer("maxSizeInBits", 0, 1)
		enc.Size, enc.TerminationChar, enc.SizeInBitsOfSizeTag = readSize(size), nil, 0
		if terminator := size.child("TerminationChar"); terminator.Exists() {
			if enc.TerminationChar = terminator.hexText(); enc.TerminationChar == nil {
				enc.TerminationChar = []byte{0} // the schema's default
			}
		}
		if tag := size.child("LeadingSize"); tag.Exists() {
			enc.SizeInBitsOfSizeTag = tag.integer("sizeInBitsOfSizeTag", 16, 1)
		}
	}
	if enc.Size == nil && enc.TerminationChar == nil && enc.SizeInBitsOfSizeTag == 0 {
		e.faultf("missing", "<StringDataEncoding> has no size, terminator or size tag")
	}
}

func readBinaryEncoding(e element, enc *mdb.DataEncoding) {
	if size := e.child("SizeInBits"); size.Exists() {
		enc.Size = readSize(size)
	}
	if from := readInlineAlgorithm(e.child("FromBinaryTransformAlgorithm")); from != nil {
		enc.FromBinaryTransform = from
	}
	if to := readInlineAlgorithm(e.child("ToBinaryTransformAlgorithm")); to != nil {
		enc.ToBinaryTransform = to
	}
}

func readCheck(e element) *mdb.ErrorDetectCorrect {
	check := &mdb.ErrorDetectCorrect{
		Source:            e.source(),
		Kind:              strings.Clone(e.Name()),
		BitsFromReference: e.integer("bitsFromReference", 0, -maxCount),
		FromEnd:           oneOf(e, "reference", "start", "start", "end") == "end",
	}
	if _, ok := e.attr("parameterRef"); ok {
		check.Parameter = e.parameterRef("parameterRef")
	}
	switch check.Kind {
	case "Parity":
		e.need("type")
		check.Odd = oneOf(e, "type", "", "Even", "Odd") == "Odd"
	case "Checksum":
		e.need("name")
		check.Name = e.str("name", "")
		check.HashSizeInBits = e.integer("hashSizeInBits", 0, 1)
		check.Algorithm = readInlineAlgorithm(e.child("InputAlgorithm"))
	case "CRC":
		check.Width = e.integer("width", 0, 1)
		check.InitRemainder = e.child("InitRemainder").hexText()
		check.FinalXOR = e.child("FinalXOR").hexText()
		check.ReflectData = e.boolean("reflectData", false)
		check.ReflectRemainder = e.boolean("reflectRemainder", false)
		check.Direction = e.bitOrder("direction", mdb.MostSignificantBitFirst)
		readCRCPolynomial(e.needChild("Polynomial"), check)
	}
	return check
}

// readCRCPolynomial gives the terms of XTCE 1.1 the form of 1.2: a width, and
// the bits below the highest term.
func readCRCPolynomial(e element, check *mdb.ErrorDetectCorrect) {
	terms := readTerms(e)
	if terms == nil {
		check.Polynomial = e.hexText()
		return
	}
	terms = slices.DeleteFunc(terms, func(t mdb.Term) bool { return t.Coefficient == 0 })
	for _, term := range terms {
		if term.Coefficient != 1 || term.Exponent < 0 || term.Exponent != math.Trunc(term.Exponent) {
			e.faultf("value", "a CRC's polynomial needs coefficients of 0 or 1, and whole exponents of 0 or more")
		}
		check.Width = max(check.Width, int(term.Exponent))
	}
	if check.Width > maxExponent {
		return
	}
	check.Polynomial = make([]byte, (check.Width+7)/8)
	for _, term := range terms {
		if bit := int(term.Exponent); bit >= 0 && bit < check.Width {
			check.Polynomial[len(check.Polynomial)-1-bit/8] |= 1 << (bit % 8)
		}
	}
}
