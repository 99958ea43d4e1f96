package xtce

import (
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func readParameter(e element, p *mdb.Parameter) {
	p.Type = modelOf[mdb.DataType](e.lookup(typeClass, "parameterTypeRef"))
	p.InitialValue = e.optionalStr("initialValue", nil)

	properties := e.child("ParameterProperties")
	p.DataSource = oneOf(properties, "dataSource", mdb.Telemetered, mdb.Telemetered, mdb.Derived, mdb.Constant, mdb.Local, mdb.Ground)
	p.ReadOnly = properties.boolean("readOnly", false)
	p.Persistence = properties.boolean("persistence", true)
	p.SystemName = properties.child("SystemName").text()
	p.ValidityCondition = readOptionalCriteria(properties.child("ValidityCondition"))
	p.TimeAssociation = readTimeAssociation(properties.child("TimeAssociation"))
	if p.TimeAssociation == nil {
		applyDefaultTime(e, p)
	}
	for address := range properties.child("PhysicalAddressSet").each("PhysicalAddress") {
		p.PhysicalAddresses = append(p.PhysicalAddresses, readAddress(address))
	}
}

func readAddress(e element) *mdb.PhysicalAddress {
	if !e.Exists() {
		return nil
	}
	return &mdb.PhysicalAddress{
		SourceName:    e.str("sourceName", ""),
		SourceAddress: e.str("sourceAddress", ""),
		SubAddress:    readAddress(e.child("SubAddress")),
	}
}

func readTimeAssociation(e element) *mdb.TimeAssociation {
	if !e.Exists() {
		return nil
	}
	association := &mdb.TimeAssociation{
		Source:          e.source(),
		Ref:             e.instanceRef(),
		InterpolateTime: e.boolean("interpolateTime", true),
		Unit:            e.timeUnit("unit", mdb.Seconds),
	}
	// Before 1.2 the schema calls this relative time a date, which cannot be
	// added to a time. A number or a duration can.
	if text, _ := e.attr("offset"); strings.Contains(text, "P") {
		association.Offset, association.Unit = e.toSeconds("offset", text), mdb.Seconds
	} else {
		association.Offset = e.float("offset", 0)
	}
	return association
}

func (e element) timeUnit(attr string, otherwise mdb.TimeUnit) mdb.TimeUnit {
	return oneOf(e, attr, otherwise, mdb.Seconds, mdb.Milliseconds, mdb.Microseconds, mdb.Nanoseconds,
		mdb.Picoseconds, mdb.Minutes, mdb.Hours, mdb.Days, mdb.Months, mdb.Years)
}
