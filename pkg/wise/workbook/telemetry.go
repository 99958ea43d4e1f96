package workbook

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
	"github.com/perigee-ground/perigee/pkg/internal/suggest"
)

// describing are the columns of an item that become its ancillary data.
var describing = []string{
	"external_element", "fsw_var_name", "array_d1_index", "array_d2_index", "channel_id",
	"display_format", "tlm_hyperlink", "test_notes", "1553_address",
}

var itemSheet = &sheet.Layout{
	Name:     "tlm",
	Required: []string{"app_id", "pkt_id", "mnemonic", "data_type", "order"},
	Optional: append([]string{
		"spacecraft", "pkt_name", "bit_length", "new_mnemonic", "start_bit", "min_value", "max_value", "eu",
		"export_to_ground", "flight_conv_dn_to_eu", "tlm_description", "tlm_notes",
	}, describing...),
}

// naming are the optional columns by which the other sheets place an item.
var naming = []string{"spacecraft", "external_element", "app_id", "pkt_id", "tlm_order"}

// An item is a row of the tlm sheet, with what the other sheets say about it.
type item struct {
	row   sheet.Row
	names []string // none for a spare
	field
	packet packetID
	start  int64 // in bits from the start of the packet

	segments []segment
	states   []state
	limits   map[string]limit // by limit set
}

type telemetry struct {
	items   []*item          // without spares
	byName  map[string]*item // by each name in upper case, with spares
	packets []*packet
	misses  int // of names that are not there
}

func readTelemetry(rows map[*sheet.Layout][]sheet.Row) *telemetry {
	t := &telemetry{byName: map[string]*item{}}
	var all []*item
	for _, row := range rows[itemSheet] {
		all = append(all, t.readItem(row))
	}
	t.packets = layOut(all)
	for _, reader := range []struct {
		layout *sheet.Layout
		read   func(*item, sheet.Row)
	}{{polynomialSheet, (*item).readSegment}, {stateSheet, (*item).readState}, {limitSheet, (*item).readLimit}} {
		for _, row := range rows[reader.layout] {
			if it := t.find(row); it != nil {
				reader.read(it, row)
			}
		}
	}
	return t
}

func (t *telemetry) readItem(row sheet.Row) *item {
	it := &item{row: row, field: readField(row), packet: readPacketID(row)}
	if !exported(row) {
		if name := strings.ToUpper(row.Text("mnemonic")); t.byName[name] == nil {
			t.byName[name] = it
		}
		return it
	}
	it.names = readNames(row, "mnemonic")
	for _, name := range it.names {
		if other := t.byName[strings.ToUpper(name)]; other != nil && len(other.names) > 0 {
			row.Errorf("mnemonic", "%s is already in %s", name, other.row)
		}
		t.byName[strings.ToUpper(name)] = it
	}
	if len(it.names) > 0 {
		t.items = append(t.items, it)
	}
	return it
}

// find returns the item that a row of another sheet is about, or nil for a spare or after an error.
func (t *telemetry) find(row sheet.Row) *item {
	if !row.Need("tlm_mnemonic") {
		return nil
	}
	name := row.Text("tlm_mnemonic")
	it := t.byName[strings.ToUpper(name)]
	if it == nil {
		row.Errorf("tlm_mnemonic", "%q is not in the tlm sheet%s", name, t.hint(name))
		return nil
	}
	if len(it.names) == 0 {
		return nil
	}
	for i, column := range []string{"app_id", "pkt_id"} {
		if id, ok := row.Int(column, 0, 255); ok && id != it.packet[i] {
			row.Errorf(column, "%d differs from %d, which %s has in %s", id, it.packet[i], name, it.row)
		}
	}
	return it
}

// hint gives up after many misses, since each looks at every name.
func (t *telemetry) hint(name string) string {
	if t.misses++; t.misses > 100 {
		return ""
	}
	return suggest.Hint(name, maps.Keys(t.byName))
}

func (t *telemetry) metaData() *node {
	types, parameters, containers := element("ParameterTypeSet"), element("ParameterSet"), element("ContainerSet")
	for _, it := range t.items {
		types.add(it.parameterType().from(it.row))
		parameters.add(it.parameter().from(it.row))
	}
	if slices.ContainsFunc(t.items, (*item).hasLimitSets) {
		if clash := t.byName[limitSet]; clash != nil {
			clash.row.Errorf("mnemonic", "%s is the parameter that chooses the limit set; give this item another name", limitSet)
		}
		types.add(limitSetType())
		parameters.add(limitSetParameter())
	}
	for _, p := range t.packets {
		containers.add(p.container())
	}
	return element("TelemetryMetaData").add(types, parameters, containers)
}

func (it *item) parameter() *node {
	var former *node
	if len(it.names) > 1 {
		former = element("Alias", "nameSpace", "former", "alias", it.names[1])
	}
	return element("Parameter", "name", it.names[0], "parameterTypeRef", it.typeName(), "shortDescription", it.row.Text("tlm_description")).
		add(textElement("LongDescription", it.row.Text("tlm_notes")), group("AliasSet", former), ancillary(it.row, describing))
}

func (it *item) typeName() string { return it.names[0] + "_Type" }

func (it *item) parameterType() *node {
	begin := func(name string, attributes ...string) *node {
		return element(name, append([]string{"name", it.typeName()}, attributes...)...).
			add(group("UnitSet", textElement("Unit", it.row.Text("eu"))))
	}
	switch {
	case len(it.states) > 0:
		return begin("EnumeratedParameterType").add(it.encoding(), it.enumerations(), it.stateAlarms())
	case it.kind == text:
		return begin("StringParameterType").add(it.encoding())
	case it.kind == boolean:
		return begin("BooleanParameterType").add(it.encoding())
	case it.kind == float || len(it.segments) > 0:
		return begin("FloatParameterType", "sizeInBits", "64").add(it.encoding().add(it.calibrators()...), it.validRange(false)).add(it.alarms()...)
	default:
		isSigned := map[bool]string{true: "true", false: "false"}[it.kind == signed]
		return begin("IntegerParameterType", "signed", isSigned, "sizeInBits", whole(max(it.bits, 32))).add(it.encoding(), it.validRange(true)).add(it.alarms()...)
	}
}

func (it *item) validRange(integer bool) *node {
	low, hasLow := it.row.Float("min_value")
	high, hasHigh := it.row.Float("max_value")
	if hasLow && hasHigh && low > high {
		it.row.Errorf("min_value", "%v is above the max_value, %v", low, high)
	}
	if integer {
		low, high = math.Ceil(low), math.Floor(high)
	}
	return band("ValidRange", bound{low, hasLow}, bound{high, hasHigh})
}
