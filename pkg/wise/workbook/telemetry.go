package workbook

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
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

// An item is a row of the tlm sheet, with what the other sheets say about it.
type item struct {
	entry
	field
	start int64 // in bits from the start of the packet

	segments []segment
	states   []state
	limits   map[string]limit // by limit set
}

type telemetry struct {
	items []*item // without spares
	index[*item]
	packets []*packet
}

func readTelemetry(rows map[*sheet.Layout][]sheet.Row) *telemetry {
	t := &telemetry{index: newIndex[*item](itemSheet)}
	var all []*item
	for _, row := range rows[itemSheet] {
		it := &item{field: readField(row), entry: readEntry(row)}
		if all = append(all, it); t.add(it) {
			t.items = append(t.items, it)
		}
	}
	t.packets = layOut(all)
	t.each(rows[polynomialSheet], "tlm_mnemonic", (*item).readSegment)
	t.each(rows[stateSheet], "tlm_mnemonic", (*item).readState)
	t.each(rows[limitSheet], "tlm_mnemonic", (*item).readLimit)
	return t
}

func (t *telemetry) metaData() *node {
	var types, parameters, containers []*node
	for _, it := range t.items {
		types = append(types, it.parameterType().from(it.row))
		parameters = append(parameters, it.parameter().from(it.row))
	}
	if slices.ContainsFunc(t.items, (*item).hasLimitSets) {
		if clash := t.byName[limitSet]; clash != nil {
			clash.row.Errorf("mnemonic", "%s is the parameter that chooses the limit set; give this item another name", limitSet)
		}
		types = append(types, limitSetType())
		parameters = append(parameters, limitSetParameter())
	}
	for _, p := range t.packets {
		containers = append(containers, p.container())
	}
	return group("TelemetryMetaData", group("ParameterTypeSet", types...), group("ParameterSet", parameters...), group("ContainerSet", containers...))
}

func (it *item) parameter() *node {
	return it.describe(element("Parameter", "parameterTypeRef", it.typeName()), "tlm_description", "tlm_notes").
		add(group("AncillaryDataSet", ancillary(it.row, describing)...))
}

func (it *item) typeName() string { return it.names[0] + "_Type" }

func (it *item) isNumber() bool { return it.kind != text && it.kind != boolean && len(it.states) == 0 }

func (it *item) parameterType() *node {
	if len(it.states) > 0 {
		return element("EnumeratedParameterType", "name", it.typeName()).add(unit(it.row), it.encoding(), enumerations(it.states), it.stateAlarms())
	}
	calibrated := len(it.segments) > 0
	return it.dataType(it.row, "Parameter", it.typeName(), calibrated).
		add(it.encoding().add(it.calibrators()...), it.validRange(it.field, it.kind != float && !calibrated)).add(it.alarms()...)
}
