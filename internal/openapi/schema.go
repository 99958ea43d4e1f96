package openapi

import (
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

type object = map[string]any

// schemas turns Go types into the schemas of what encoding/json makes of them.
type schemas struct {
	comments *comments
	named    object
	types    map[string]reflect.Type
	problems []error
}

// selfMarshalled has the types whose JSON does not follow from their fields.
func selfMarshalled(t reflect.Type) (object, bool) {
	switch t {
	case reflect.TypeFor[tai.Time]():
		// Not format: date-time, whose readers mostly refuse a leap second.
		return object{"type": "string", "example": "2026-12-21T08:30:00.123456789Z"}, true
	case reflect.TypeFor[json.RawMessage]():
		return object{"nullable": true}, true
	case reflect.TypeFor[json.Number]():
		return object{"type": "number"}, true
	case reflect.TypeFor[api.Speed]():
		return object{"oneOf": []object{{"type": "number"}, {"type": "string", "enum": []string{"max"}}}}, true
	case reflect.TypeFor[link.Marker]():
		return object{"type": "string", "nullable": true}, true
	}
	return object{"type": "string"}, t.Kind() != reflect.Pointer && reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

func (s *schemas) of(t reflect.Type) object {
	if schema, ok := selfMarshalled(t); ok {
		return schema
	}
	if reflect.PointerTo(t).Implements(reflect.TypeFor[json.Marshaler]()) {
		s.problems = append(s.problems, fmt.Errorf("%s marshals itself; give its schema in selfMarshalled", t))
	}
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return s.of(t.Elem())
	case kind == reflect.String:
		return object{"type": "string"}
	case kind == reflect.Bool:
		return object{"type": "boolean"}
	case kind >= reflect.Int && kind <= reflect.Int64:
		return object{"type": "integer", "format": "int64"}
	case kind >= reflect.Uint && kind <= reflect.Uint64:
		return object{"type": "integer", "minimum": 0}
	case kind == reflect.Float32 || kind == reflect.Float64:
		return object{"type": "number"}
	case kind == reflect.Slice && t.Elem() == reflect.TypeFor[byte]():
		return object{"type": "string", "format": "byte"}
	case kind == reflect.Slice:
		return object{"type": "array", "items": s.of(t.Elem())}
	case kind == reflect.Array:
		return object{"type": "array", "items": s.of(t.Elem()), "minItems": t.Len(), "maxItems": t.Len()}
	case kind == reflect.Map:
		return object{"type": "object", "additionalProperties": s.of(t.Elem())}
	case kind == reflect.Struct && t.Name() == "":
		return s.ofStruct(t)
	case kind == reflect.Struct:
		return s.reference(t)
	default:
		return object{"nullable": true}
	}
}

func (s *schemas) reference(t reflect.Type) object {
	name := capital(t.Name())
	if pkg := path.Base(t.PkgPath()); pkg != "api" && pkg != "client" && pkg != "openapi" {
		name = capital(strings.ReplaceAll(pkg, "-", "")) + name
	}
	if other, seen := s.types[name]; !seen {
		s.types[name] = t
		s.named[name] = s.ofStruct(t)
	} else if other != t {
		s.problems = append(s.problems, fmt.Errorf("%s and %s would both be the schema %s", t, other, name))
	}
	return object{"$ref": "#/components/schemas/" + name}
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

func (s *schemas) ofStruct(t reflect.Type) object {
	properties := object{}
	schema := object{"type": "object", "properties": properties}
	if required := s.addFields(t, properties); len(required) > 0 {
		slices.Sort(required)
		schema["required"] = required
	}
	return described(schema, s.comments.of(t, ""))
}

// addFields adds t's own fields, and then those of its embedded structs that they do not hide.
func (s *schemas) addFields(t reflect.Type, properties object) (required []string) {
	var embedded []reflect.StructField
	for f := range t.Fields() {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.Anonymous && name == "" && pointedTo(f.Type).Kind() == reflect.Struct {
			embedded = append(embedded, f)
			continue
		}
		if name = cmp.Or(name, f.Name); name == "-" || !f.IsExported() || properties[name] != nil {
			continue
		}
		schema, optional := s.of(f.Type), strings.Contains(options, "omit")
		if slices.Contains(strings.Split(options, ","), "string") {
			schema = object{"type": "string"}
		}
		if f.Type.Kind() == reflect.Pointer && !optional {
			schema = with(schema, "nullable", true)
		}
		properties[name] = described(schema, s.comments.of(t, f.Name))
		// With sign-in, a request need not name its author.
		if !optional && t != reflect.TypeFor[api.Authorship]() {
			required = append(required, name)
		}
	}
	for _, f := range embedded {
		if inner := s.addFields(pointedTo(f.Type), properties); f.Type.Kind() != reflect.Pointer {
			required = append(required, inner...)
		}
	}
	return required
}

func pointedTo(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func described(schema object, text string) object {
	if text == "" {
		return schema
	}
	return with(schema, "description", text)
}

// with wraps a reference first, since OpenAPI 3.0 ignores its other keys.
func with(schema object, key string, value any) object {
	if schema["$ref"] != nil {
		schema = object{"allOf": []object{schema}}
	}
	schema[key] = value
	return schema
}
