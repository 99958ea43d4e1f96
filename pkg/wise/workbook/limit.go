package workbook

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
)

// limitSet is the local parameter by which an operator chooses among limitSets.
const limitSet = "LIMIT_SET"

var limitSets = []string{"FLIGHT", "INIT", "TEST"}

// limitColumns are in the order of their values.
var limitColumns = []string{"red_low", "yellow_low", "yellow_high", "red_high"}

var limitSheet = &sheet.Layout{
	Name:     "tlm_gnd_limits",
	Required: append([]string{"tlm_mnemonic"}, limitColumns...),
	Optional: slices.Concat(naming, []string{"ground_system", "limit_type", "yellow_limit_type", "red_limit_type"}),
}

type bound struct {
	value float64
	given bool
}

type limit struct {
	row    sheet.Row
	bounds [4]bound
}

func (it *item) readLimit(row sheet.Row) {
	set := row.Choice("limit_type", limitSets[0], limitSets...)
	row.Choice("yellow_limit_type", "", "EXCLUSIVE")
	row.Choice("red_limit_type", "", "EXCLUSIVE")
	l, below := limit{row: row}, -1
	for i, column := range limitColumns {
		value, given := row.Float(column)
		if !given {
			continue
		}
		if below >= 0 && value < l.bounds[below].value {
			row.Errorf(column, "%v is below the %s, %v", value, limitColumns[below], l.bounds[below].value)
		}
		l.bounds[i], below = bound{value, true}, i
	}
	other, repeated := it.limits[set]
	switch {
	case !it.isNumber():
		row.Errorf("tlm_mnemonic", "%s is not a number, and cannot have limits; a state has its state_alarm", it.names[0])
	case repeated:
		row.Errorf("limit_type", "%s has its %s limits in %s", it.names[0], set, other.row)
	case it.limits == nil:
		it.limits = map[string]limit{set: l}
	default:
		it.limits[set] = l
	}
}

// band is nil with no bounds. A value on a bound is inside.
func band(name string, low, high bound) *node {
	if !low.given && !high.given {
		return nil
	}
	text := func(b bound) string {
		if !b.given {
			return ""
		}
		return fraction(b.value)
	}
	return element(name, "minInclusive", text(low), "maxInclusive", text(high))
}

func (l limit) alarm(name string) *node {
	return element(name).from(l.row).add(group("StaticAlarmRanges",
		band("WarningRange", l.bounds[1], l.bounds[2]), band("CriticalRange", l.bounds[0], l.bounds[3])))
}

// alarms makes the FLIGHT limits the default, so they hold in a set that has no row for the item.
func (it *item) alarms() []*node {
	var flight *node
	var others []*node
	for i, set := range limitSets {
		if l, ok := it.limits[set]; ok && i == 0 {
			flight = l.alarm("DefaultAlarm")
		} else if ok {
			others = append(others, l.alarm("ContextAlarm").add(element("ContextMatch").add(comparison(limitSet, "", set))))
		}
	}
	return []*node{flight, group("ContextAlarmList", others...)}
}

func (it *item) hasLimitSets() bool {
	_, flight := it.limits[limitSets[0]]
	return len(it.limits) > 1 || len(it.limits) == 1 && !flight
}

func limitSetType() *node {
	list := element("EnumerationList")
	for i, set := range limitSets {
		list.add(element("Enumeration", "value", whole(int64(i)), "label", set))
	}
	return element("EnumeratedParameterType", "name", limitSet+"_Type").add(list)
}

func limitSetParameter() *node {
	return element("Parameter", "name", limitSet, "parameterTypeRef", limitSet+"_Type", "initialValue", limitSets[0],
		"shortDescription", "The set of ground limits in force").add(element("ParameterProperties", "dataSource", "local"))
}
