package store

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/perigee-ground/perigee/internal/columnar"
)

// planLogged gives each field of the rows' message a column, for other tools. Queries read the record itself.
func (s *sheet) planLogged(t *table) {
	classes := make([]uint32, len(t.rows))
	for i, r := range t.rows {
		classes[i] = r.logged.class
	}
	s.file.Holds, s.message = toRanges(classes), t.rows[0].logged.message.ProtoReflect().Descriptor()
	headings := loggedColumns()
	s.fields = slices.Clone(headings)
	for i := range s.message.Fields().Len() {
		field := s.message.Fields().Get(i)
		column := columnar.Field{ID: firstFieldColumn + int32(field.Number()), Name: string(field.Name()), Type: protoColumnType(field)}
		if field.HasPresence() {
			column.Shape = columnar.Optional
		}
		if !slices.ContainsFunc(headings, func(f columnar.Field) bool { return f.Name == column.Name }) {
			s.fields = append(s.fields, column)
		}
	}
}

func isNested(field protoreflect.FieldDescriptor) bool {
	return field.Cardinality() == protoreflect.Repeated || field.Message() != nil
}

func protoColumnType(field protoreflect.FieldDescriptor) columnar.Type {
	if isNested(field) {
		return columnar.String
	}
	switch field.Default().Interface().(type) {
	case string, protoreflect.EnumNumber:
		return columnar.String
	case []byte:
		return columnar.Binary
	case float32, float64:
		return columnar.Float64
	case int32, int64:
		return columnar.Signed
	default:
		return columnar.Unsigned
	}
}

func (s *sheet) fillLogged(g *rowGroup, column *columnar.Field, c *columnar.Column) {
	field := s.message.Fields().ByNumber(protoreflect.FieldNumber(column.ID - firstFieldColumn))
	for _, r := range g.rows {
		if message := r.logged.message.ProtoReflect(); column.Shape == columnar.One || message.Has(field) {
			appendProtoValue(c, message, field)
		}
		if column.Shape != columnar.One {
			c.EndRow()
		}
	}
}

func appendProtoValue(c *columnar.Column, message protoreflect.Message, field protoreflect.FieldDescriptor) {
	if isNested(field) {
		c.AppendBlob(fieldJSON(message, field))
		return
	}
	switch value := message.Get(field); v := value.Interface().(type) {
	case string:
		c.AppendBlob([]byte(v))
	case []byte:
		c.AppendBlob(v)
	case protoreflect.EnumNumber:
		name := strconv.Itoa(int(v))
		if known := field.Enum().Values().ByNumber(v); known != nil {
			name = string(known.Name())
		}
		c.AppendBlob([]byte(name))
	case float32, float64:
		c.Words = append(c.Words, int64(math.Float64bits(value.Float())))
	case int32, int64:
		c.Words = append(c.Words, value.Int())
	case bool:
		var word int64
		if v {
			word = 1
		}
		c.Words = append(c.Words, word)
	default:
		c.Words = append(c.Words, int64(value.Uint()))
	}
}

// fieldJSON returns a message, a list or a map as JSON. One that is empty, or that JSON cannot hold, is null.
func fieldJSON(message protoreflect.Message, field protoreflect.FieldDescriptor) []byte {
	// protojson writes only whole messages.
	alone := message.New()
	if message.Has(field) {
		alone.Set(field, message.Get(field))
	}
	var members map[string]json.RawMessage
	if text, err := (protojson.MarshalOptions{UseProtoNames: true}).Marshal(alone.Interface()); err == nil {
		_ = json.Unmarshal(text, &members)
	}
	compact, _ := json.Marshal(members[field.TextName()])
	return compact
}
