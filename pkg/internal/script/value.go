package script

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dop251/goja"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// maxValueBytes bounds a string or a binary that a script gives.
const maxValueBytes = 64 << 10

// Value returns what a script sees of a field's raw or engineering value: a
// number, a boolean, a string, an array of bytes, an enumeration's label (or its
// number, if it has none), or a time in milliseconds since 1970 UTC.
func Value(field *record.Field, of record.Scalar) any {
	switch of.Kind {
	case record.Unsigned:
		return float64(of.Word)
	case record.Signed:
		return float64(int64(of.Word))
	case record.Boolean:
		return of.Word != 0
	case record.String:
		return string(of.Bytes)
	case record.Binary:
		return of.Bytes
	case record.Time:
		return Milliseconds(tai.Time(of.Word))
	case record.Enumerated:
		if label, ok := field.Label(int64(of.Word)); ok {
			return label
		}
		return float64(int64(of.Word))
	default:
		return math.Float64frombits(of.Word)
	}
}

// Milliseconds returns a time as JavaScript counts it.
func Milliseconds(t tai.Time) float64 {
	utc := t.UTC()
	return float64(utc.UnixMilli()) + float64(utc.Nanosecond()%1e6)/1e6
}

func constantValue(text string) any {
	if number, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
		return number
	}
	if text == "true" || text == "false" {
		return text == "true"
	}
	return text
}

// toScript copies a value. It never wraps one, so that no Go object is within a script's reach.
func (e engine) toScript(value any) goja.Value {
	switch value := value.(type) {
	case bool, float64, int, string:
		return e.ToValue(value)
	case []byte:
		items := make([]any, len(value))
		for i, b := range value {
			items[i] = b
		}
		return e.NewArray(items...)
	case map[string]any:
		object := e.NewObject()
		for _, key := range slices.Sorted(maps.Keys(value)) {
			_ = object.Set(key, e.toScript(value[key])) // a new object takes any key
		}
		return object
	default:
		return goja.Null()
	}
}

var errValue = errors.New("an output must be a number, a boolean, or a string or an array of bytes of at most 64 KiB")

func fromScript(value goja.Value) (any, error) {
	if object, ok := value.(*goja.Object); ok {
		return bytesOf(object)
	}
	var exported any
	if value != nil {
		exported = value.Export()
	}
	switch exported := exported.(type) {
	case nil, bool, float64:
		return exported, nil
	case int64:
		return float64(exported), nil
	case string:
		if len(exported) <= maxValueBytes {
			return exported, nil
		}
	}
	return nil, errValue
}

func bytesOf(array *goja.Object) (any, error) {
	length := array.Get("length")
	if _, isFunction := goja.AssertFunction(array); isFunction || length == nil || length.ToInteger() > maxValueBytes {
		return nil, errValue
	}
	var data bytes.Buffer
	for i := range int(length.ToInteger()) {
		item := array.Get(strconv.Itoa(i))
		if item == nil || !goja.IsNumber(item) || item.ToInteger() < math.MinInt8 || item.ToInteger() > math.MaxUint8 {
			return nil, errValue
		}
		data.WriteByte(byte(item.ToInteger()))
	}
	return data.Bytes(), nil
}
