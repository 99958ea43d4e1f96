package store

import (
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/record"
)

// The Parquet field ids of the columns that describe a packet. They are part of the format.
const (
	columnUTC int32 = iota + 1
	columnTime
	columnReceived
	columnStream
	columnLane
	columnOrdinal
	columnDatabase
	columnHash
	columnOrder
	columnAPID
	columnLink
	columnVC
	columnPacket
	columnOffset
	columnClass
	columnRecord

	firstFieldColumn = 64
)

// The field ids of the columns that let a packet be decoded again.
const (
	columnSCID int32 = iota + 20
	columnSource
	columnControl
	columnSequence
)

// role tells apart the columns of one field.
type role int32

const (
	roleValue role = iota
	roleRaw
	roleStatus
	roleOffset
	roleIndex

	roles = 8 // with room for more
)

func fieldColumn(id uint32, r role) int32 { return firstFieldColumn + int32(id)*roles + int32(r) }

func splitColumn(column int32) (id uint32, r role) {
	return uint32(column-firstFieldColumn) / roles, role(column-firstFieldColumn) % roles
}

func idColumns() []columnar.Field {
	return []columnar.Field{
		{ID: columnReceived, Name: "received_tai", Bounded: true},
		{ID: columnStream, Name: "stream", Type: columnar.Unsigned},
		{ID: columnLane, Name: "lane"},
		{ID: columnOrdinal, Name: "ordinal", Type: columnar.Unsigned},
	}
}

var databaseColumn = columnar.Field{ID: columnDatabase, Name: "database", Type: columnar.String}

func loggedColumns() []columnar.Field {
	return append([]columnar.Field{
		{ID: columnUTC, Name: "time", Type: columnar.Timestamp, Bounded: true},
		{ID: columnTime, Name: "time_tai", Bounded: true},
		{ID: columnOffset, Name: "log_offset"},
		{ID: columnClass, Name: "class", Bounded: true},
		{ID: columnRecord, Name: "record", Type: columnar.Binary},
	}, idColumns()...)
}

func packetColumns() []columnar.Field {
	return append([]columnar.Field{
		{ID: columnUTC, Name: "received", Type: columnar.Timestamp, Bounded: true},
		{ID: columnAPID, Name: "apid", Bounded: true},
		{ID: columnPacket, Name: "packet", Type: columnar.Binary},
		{ID: columnLink, Name: "link", Type: columnar.String},
		{ID: columnVC, Name: "vc", Shape: columnar.Optional},
		{ID: columnSCID, Name: "scid", Shape: columnar.Optional},
		{ID: columnSource, Name: "source", Type: columnar.String},
		{ID: columnControl, Name: "control", Type: columnar.String},
		{ID: columnSequence, Name: "sequence"},
	}, append(idColumns(), databaseColumn)...)
}

func valueColumns() []columnar.Field {
	return append([]columnar.Field{
		{ID: columnUTC, Name: "time", Type: columnar.Timestamp, Bounded: true},
		{ID: columnTime, Name: "time_tai", Bounded: true},
		{ID: columnHash, Name: "packet_hash", Type: columnar.Unsigned},
	}, append(idColumns(), databaseColumn)...)
}

// usage says which columns a field needs in one file.
type usage struct {
	shape                   columnar.Shape
	status, offset, indexes bool
}

func appendFieldColumns(columns []columnar.Field, id uint32, field *record.Field, use usage) []columnar.Field {
	name, valueKind := field.Name, field.Value
	if use.shape == columnar.List && field.Dimensions == 0 {
		name += "[]" // so that one name is never a list in one file and a scalar in another
	}
	if !field.Converted {
		valueKind = field.Raw
	}
	add := func(wanted bool, r role, suffix string, t columnar.Type) {
		if wanted {
			columns = append(columns, columnar.Field{ID: fieldColumn(id, r), Name: name + suffix, Type: t, Shape: use.shape})
		}
	}
	add(true, roleValue, "", columnType(valueKind))
	add(field.Converted, roleRaw, ":raw", columnType(field.Raw))
	add(use.status, roleStatus, ":status", columnar.Signed)
	add(use.offset, roleOffset, ":offset", columnar.Signed)
	add(use.indexes, roleIndex, ":index", columnar.Signed)
	return columns
}

func columnType(kind record.Kind) columnar.Type {
	switch kind {
	case record.Unsigned, record.Boolean:
		return columnar.Unsigned
	case record.Float32:
		return columnar.Float32
	case record.Float64:
		return columnar.Float64
	case record.String:
		return columnar.String
	case record.Binary:
		return columnar.Binary
	default:
		return columnar.Signed
	}
}
