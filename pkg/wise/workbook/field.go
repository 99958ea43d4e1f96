package workbook

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
)

const maxPacketBits = 8 * (6 + 65536)

type kind uint8

const (
	unsigned kind = iota
	signed
	float
	boolean
	text
)

// A field is the data type of a row. Its size is zero if the row is bad.
type field struct {
	kind kind
	bits int64
}

var dataTypes = map[string]field{
	"BIT": {unsigned, 0}, "BOOL8": {boolean, 8}, "STRING": {text, 0}, "FLT32": {float, 32}, "FLT64": {float, 64},
	"INT8": {signed, 8}, "INT16": {signed, 16}, "INT32": {signed, 32},
	"UINT8": {unsigned, 8}, "UINT16": {unsigned, 16}, "UINT32": {unsigned, 32},
}

var dataTypeNames = slices.Sorted(maps.Keys(dataTypes))

func readField(row sheet.Row) field {
	row.Need("data_type")
	name := row.Choice("data_type", "", dataTypeNames...)
	f, known := dataTypes[name]
	bits, given := row.Int("bit_length", 0, maxPacketBits)
	switch {
	case !known:
	case f.bits > 0 && bits > 0 && bits != f.bits:
		row.Errorf("bit_length", "%s has %d bits, not %d", name, f.bits, bits)
	case f.bits > 0:
	case !row.Need("bit_length") || !given:
	case f.kind == text && (bits == 0 || bits%8 != 0):
		row.Errorf("bit_length", "a STRING needs a multiple of 8 bits, not %d", bits)
	case f.kind == unsigned && (bits == 0 || bits > 64):
		row.Errorf("bit_length", "a BIT field has 1 to 64 bits, not %d", bits)
	default:
		f.bits = bits
	}
	return f
}

// bounds gives the integers that the field can hold, as far as a spreadsheet's numbers are exact.
func (f field) bounds() (low, high int64) {
	switch {
	case f.bits == 0 || f.bits > 53:
		return 0, 1<<53 - 1
	case f.kind == signed:
		return -1 << (f.bits - 1), 1<<(f.bits-1) - 1
	default:
		return 0, 1<<f.bits - 1
	}
}

func (f field) encoding() *node {
	switch f.kind {
	case float:
		return element("FloatDataEncoding", "sizeInBits", whole(f.bits))
	case signed:
		return element("IntegerDataEncoding", "sizeInBits", whole(f.bits), "encoding", "twosComplement")
	case text:
		return element("StringDataEncoding", "encoding", "US-ASCII").
			add(element("SizeInBits").add(fixedValue("Fixed", f.bits), textElement("TerminationChar", "00")))
	default:
		return element("IntegerDataEncoding", "sizeInBits", whole(f.bits))
	}
}

func unit(row sheet.Row) *node { return group("UnitSet", textElement("Unit", row.Text("eu"))) }

// dataType begins the type of a "Parameter" or an "Argument" with no states.
func (f field) dataType(row sheet.Row, of, name string, calibrated bool) *node {
	class, attributes := "Integer", []string{"signed", strconv.FormatBool(f.kind == signed), "sizeInBits", whole(max(f.bits, 32))}
	switch {
	case f.kind == text:
		class, attributes = "String", nil
	case f.kind == boolean:
		class, attributes = "Boolean", nil
	case f.kind == float || calibrated:
		class, attributes = "Float", []string{"sizeInBits", "64"}
	}
	return element(class+of+"Type", append(attributes, "name", name)...).add(unit(row))
}

var legalName = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// readNames gives a row's name, and then its former name if it has one.
func readNames(row sheet.Row, column string) []string {
	row.Need(column)
	var names []string
	for _, column := range []string{"new_" + column, column} {
		switch name := row.Text(column); {
		case name == "" || len(names) > 0 && strings.EqualFold(names[0], name):
		case !legalName.MatchString(name):
			row.Errorf(column, "%q may have only letters, digits and underscores", name)
		default:
			names = append(names, name)
		}
	}
	return names
}
