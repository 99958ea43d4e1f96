package workbook

import (
	"cmp"
	"encoding/hex"
	"math"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
)

var describingArgument = []string{"fsw_var_name", "array_d1_index", "array_d2_index", "param_hyperlink"}

var argumentSheet = &sheet.Layout{
	Name:     "cmd_param",
	Required: []string{"cmd_mnemonic", "param_name", "data_type", "param_order"},
	Optional: slices.Concat(naming, describingArgument, []string{
		"bit_length", "new_param_name", "value", "default_value", "min_value", "max_value", "eu", "param_description", "param_notes",
	}),
	Guarded: true,
}

var argumentStateSheet = &sheet.Layout{
	Name:     "cmd_param_conv_state",
	Required: []string{"cmd_mnemonic", "param_name", "state_value", "state_name"},
	Optional: append([]string{"param_order"}, naming...),
}

// An argument is a row of the cmd_param sheet.
type argument struct {
	entry
	field
	order  int64
	states []state
}

func (c *command) argument(name string) *argument {
	i := slices.IndexFunc(c.arguments, func(a *argument) bool {
		return slices.ContainsFunc(a.names, func(own string) bool { return strings.EqualFold(own, name) })
	})
	if i < 0 {
		return nil
	}
	return c.arguments[i]
}

func (c *command) readArgument(row sheet.Row) {
	a := &argument{entry: entry{row: row, names: readNames(row, "param_name")}, field: readField(row)}
	row.Need("param_order")
	a.order, _ = row.Int("param_order", 0, 8*maxCommandData)
	if len(a.names) == 0 {
		return
	}
	if other := c.argument(a.names[0]); other != nil {
		row.Errorf("param_name", "%s has its %s in %s", c.names[0], a.names[0], other.row)
	} else if len(c.arguments) == 8*maxCommandData {
		row.Errorf("", "%s has more parameters than a packet has bits", c.names[0])
	} else {
		c.arguments = append(c.arguments, a)
	}
}

func (c *command) readArgumentState(row sheet.Row) {
	a := c.argument(row.Text("param_name"))
	if a == nil {
		row.Errorf("param_name", "%s has no parameter %q", c.names[0], row.Text("param_name"))
		return
	}
	s, ok := readState(row, a.names[0], a.field, a.states)
	if i := slices.IndexFunc(a.states, func(other state) bool { return strings.EqualFold(other.name, s.name) }); ok && i >= 0 {
		row.Errorf("state_name", "%s is already in %s", s.name, a.states[i].row)
	} else if ok {
		a.states = append(a.states, s)
	}
}

// orderArguments also checks that they add up to a packet.
func (c *command) orderArguments() {
	slices.SortStableFunc(c.arguments, func(a, b *argument) int { return cmp.Compare(a.order, b.order) })
	stated, _ := c.row.Int("cmd_bit_len", 0, maxPacketBits)
	bits, next := int64(commandHeaderBits), int64(1)
	for i, a := range c.arguments {
		switch {
		case a.bits == 0:
			return // reported
		case i > 0 && a.order == c.arguments[i-1].order:
			a.row.Errorf("param_order", "%d is already in %s, which is of the same command", a.order, c.arguments[i-1].row)
		case a.order > next && stated == 0:
			c.disable(a.row, "param_order", "no row has the order %d, and no cmd_bit_len shows that none is missing", next)
		}
		bits, next = bits+a.bits, a.order+1
	}
	switch {
	case bits%8 != 0 || bits > commandHeaderBits+8*maxCommandData:
		c.disable(c.row, "", "its parameters have %d bits, not up to %d whole bytes", bits-commandHeaderBits, maxCommandData)
	case stated != 0 && stated != bits:
		c.disable(c.row, "cmd_bit_len", "the header's %d bits and the parameters make %d, not %d", commandHeaderBits, bits, stated)
	}
}

func (a *argument) isFixed() bool { return a.row.Text("value") != "" }

// read gives the value in a cell as XTCE spells it, and as the bits of any field but a STRING.
func (a *argument) read(column string) (spelt string, raw uint64) {
	cell := a.row.Text(column)
	named := slices.IndexFunc(a.states, func(s state) bool { return strings.EqualFold(s.name, cell) })
	switch {
	case cell == "":
		return "", 0
	case named >= 0:
		return a.states[named].name, uint64(a.states[named].value)
	case a.kind == text:
		if int64(len(cell)) > a.bits/8 || strings.ContainsFunc(cell, func(r rune) bool { return r > 127 }) {
			a.row.Errorf(column, "%q is not up to %d ASCII characters", cell, a.bits/8)
		}
		return cell, 0
	case a.kind == boolean && len(a.states) == 0:
		if a.row.Bool(column, false) {
			return "True", 1
		}
		return "False", 0
	case a.kind == float:
		value, _ := a.row.Float(column)
		if a.checkRange(column, value); a.bits == 64 {
			return fraction(value), math.Float64bits(value)
		} else if math.Abs(value) > math.MaxFloat32 {
			a.row.Errorf(column, "%s does not fit a FLT32", cell)
		}
		return fraction(value), uint64(math.Float32bits(float32(value)))
	}
	low, high := a.bounds()
	value, ok := a.row.Int(column, low, high)
	if a.checkRange(column, float64(value)); len(a.states) == 0 || column == "value" {
		return whole(value), uint64(value)
	}
	if i := slices.IndexFunc(a.states, func(s state) bool { return s.value == value }); i >= 0 {
		return a.states[i].name, uint64(value)
	} else if ok {
		a.row.Errorf(column, "%d is none of the states of %s", value, a.names[0])
	}
	return "", 0
}

func (a *argument) checkRange(column string, value float64) {
	if low, high := a.valid(); low.given && value < low.value || high.given && value > high.value {
		a.row.Errorf(column, "%v is outside the min_value and max_value", value)
	}
}

func (a *argument) fixedEntry() *node {
	spelt, raw := a.read("value")
	if a.kind == text {
		filled := make([]byte, a.bits/8)
		copy(filled, spelt)
		return element("FixedValueEntry", "name", a.names[0], "binaryValue", hex.EncodeToString(filled), "sizeInBits", whole(a.bits))
	}
	return fixedEntry(a.names[0], a.bits, raw&(1<<a.bits-1))
}

func (a *argument) declaration(typeName string) *node {
	initial, _ := a.read("default_value")
	return a.describe(element("Argument", "argumentTypeRef", typeName, "initialValue", initial), "param_description", "param_notes").
		add(group("AncillaryDataSet", ancillary(a.row, describingArgument)...))
}

func (a *argument) argumentType(name string) *node {
	if len(a.states) == 0 {
		return a.dataType(a.row, "Argument", name, false).add(a.encoding(), group("ValidRangeSet", a.validRange(a.field, a.kind != float)))
	}
	for _, s := range a.states {
		if low, high := a.valid(); low.given && float64(s.value) < low.value || high.given && float64(s.value) > high.value {
			s.row.Errorf("state_value", "%d is outside the min_value and max_value in %s", s.value, a.row)
		}
	}
	return element("EnumeratedArgumentType", "name", name).add(unit(a.row), a.encoding(), enumerations(a.states))
}
