package condition

import (
	"encoding/hex"
	"fmt"
	"math"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// literal reads text as a value of a field.
func (c *Compiler) literal(id uint32, kind record.Kind, text string) (Cell, error) {
	cell, leaf := Cell{}, &c.table.Leaves[id]
	switch kind {
	case record.String:
		cell.Bytes, cell.Known = []byte(text), true
	case record.Binary:
		data, err := hex.DecodeString(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "0x"))
		cell.Bytes, cell.Known = data, err == nil
	case record.Boolean:
		cell.Word, cell.Known = Boolean(leaf.Type, text)
	case record.Time:
		at, err := tai.Parse(text)
		cell.Word, cell.Known = uint64(at), err == nil
	case record.Float32, record.Float64:
		bound, ok := number.ParseBound(text)
		if !ok && leaf.Type.Kind == mdb.RelativeTimeType {
			bound.Value, ok = number.ParseDuration(text)
		}
		if kind == record.Float32 {
			bound.Value = float64(float32(bound.Value)) // so that 0.1 can equal a 32-bit 0.1
		}
		cell.Word, cell.Known = math.Float64bits(bound.Value), ok
	case record.Enumerated:
		for _, state := range leaf.Type.Enumerations {
			if state.Label == text {
				return Cell{Word: uint64(state.Value), Known: true}, nil
			}
		}
		fallthrough
	default:
		if bound, ok := number.ParseBound(text); ok {
			point := number.NewInterval(kind, mdb.Range{Min: &bound, Max: &bound})
			cell.Word, cell.Known = point.Only()
		}
	}
	if !cell.Known {
		return Cell{}, fmt.Errorf("%q is no %s value of %s", text, kind, leaf.Name)
	}
	return cell, nil
}

// Boolean reads the labels of a boolean type, or else XML's spellings, as 1 or 0.
func Boolean(of *mdb.DataType, text string) (word uint64, ok bool) {
	text = strings.TrimSpace(text)
	for _, spelling := range [...][2]string{{of.ZeroStringValue, of.OneStringValue}, {"false", "true"}, {"0", "1"}} {
		for word, label := range spelling {
			if label != "" && strings.EqualFold(text, label) {
				return uint64(word), true
			}
		}
	}
	return 0, false
}
