// Package export writes samples, a row each, as CSV, JSON Lines or Parquet.
package export

import (
	"fmt"
	"io"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Format is the name of an output format. It serves as a flag's value.
type Format string

// The formats.
const (
	CSV     Format = "csv"
	JSONL   Format = "jsonl"
	Parquet Format = "parquet"
)

// Set chooses a format by name.
func (f *Format) Set(name string) error {
	switch format := Format(strings.ToLower(name)); format {
	case CSV, JSONL, Parquet:
		*f = format
		return nil
	default:
		return fmt.Errorf("%q is not a format; choose csv, jsonl or parquet", name)
	}
}

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (f *Format) Type() string { return "csv|jsonl|parquet" }

// ContentType returns the format's media type.
func (f Format) ContentType() string {
	switch f {
	case JSONL:
		return "application/jsonl"
	case Parquet:
		return "application/vnd.apache.parquet"
	default:
		return "text/csv; charset=utf-8"
	}
}

// Layout chooses the columns.
type Layout int

const (
	// Decoded rows come from a file: packet, parameter, raw, value, alarm, unit, status, time.
	Decoded Layout = iota
	// Archived rows come from a query: time, parameter, raw, value, unit, status, packet_id, database.
	Archived
	// Bare rows have only parameter, raw, value, unit and status.
	Bare
)

// Row is a sample and where it came from.
type Row struct {
	*record.Sample

	// For the Decoded layout.
	Packet  int64
	Alarm   string
	Untimed bool // the packet has no time of its own

	// For the Archived layout.
	PacketID string
	Database string

	// For CurrentValue, with Alarm, PacketID and Database.
	Received tai.Time
}

// Writer writes rows in constant memory. Close finishes the output, and leaves
// the underlying writer open.
type Writer interface {
	Write(*Row) error
	Close() error
}

// NewWriter returns a writer that sends nothing to w until it has a buffer's
// worth of rows, or is closed.
func NewWriter(w io.Writer, format Format, layout Layout) Writer {
	columns := [...][]column{
		Decoded:  {packetColumn, parameterColumn, rawColumn, valueColumn, alarmColumn, unitColumn, statusColumn, timeColumn},
		Archived: {timeColumn, parameterColumn, rawColumn, valueColumn, unitColumn, statusColumn, packetIDColumn, databaseColumn},
		Bare:     {parameterColumn, rawColumn, valueColumn, unitColumn, statusColumn},
	}[layout]
	if format == Parquet {
		return newParquetWriter(w, columns)
	}
	return newTextWriter(w, format, columns)
}

type column uint8

const (
	packetColumn column = iota
	timeColumn
	parameterColumn
	rawColumn
	valueColumn
	alarmColumn
	unitColumn
	statusColumn
	packetIDColumn
	databaseColumn
	receivedColumn
	// textColumn is the value as its ToString shows it. Only JSON has it, and only where there is one.
	textColumn
)

func (c column) String() string {
	return [...]string{"packet", "time", "parameter", "raw", "value", "alarm", "unit", "status", "packet_id", "database", "received", "text"}[c]
}

// label returns the cell of a column that always holds a short text.
func (r *Row) label(c column) string {
	switch c {
	case alarmColumn:
		return r.Alarm
	case unitColumn:
		return r.Field.Unit
	case statusColumn:
		if r.Status == 0 {
			return ""
		}
		return r.Status.String()
	case packetIDColumn:
		return r.PacketID
	default:
		return r.Database
	}
}
