package xtce

import (
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

const (
	byteType = `<IntegerParameterType name="u8"><IntegerDataEncoding/></IntegerParameterType>`
	paramA   = `<Parameter name="a" parameterTypeRef="u8"/>`
)

func spaceSystem(name, body string) string {
	return `<SpaceSystem xmlns="` + namespace12 + `" name="` + name + `">` + body + `</SpaceSystem>`
}

// telemetry puts the types on line 2, the parameters on 3 and the containers on 4.
func telemetry(types, parameters, containers string) string {
	return "<TelemetryMetaData>\n<ParameterTypeSet>" + types + "</ParameterTypeSet>\n<ParameterSet>" + parameters +
		"</ParameterSet>\n<ContainerSet>" + containers + "</ContainerSet></TelemetryMetaData>"
}

// withType is a database whose type T is that of parameter p, the second of
// the three entries of container C.
func withType(definition string) string {
	return spaceSystem("S", telemetry(definition+byteType, `<Parameter name="p" parameterTypeRef="T"/>`+paramA,
		container("C", entry("a")+entry("p")+entry("a"), "")))
}

func entry(parameter string) string { return `<ParameterRefEntry parameterRef="` + parameter + `"/>` }

func container(name, entries, rest string) string {
	return `<SequenceContainer name="` + name + `"><EntryList>` + entries + `</EntryList>` + rest + `</SequenceContainer>`
}

func dimension(last int) string {
	return `<Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>` + strconv.Itoa(last) + `</FixedValue></EndingIndex></Dimension>`
}

func load(texts ...string) (*mdb.Database, mdb.Problems) {
	var files []File
	for i, text := range texts {
		files = append(files, File{Name: string(rune('a'+i)) + ".xml", Data: []byte(text)})
	}
	return Load(files, Options{})
}

func loadClean(t *testing.T, texts ...string) *mdb.Database {
	t.Helper()
	db, problems := load(texts...)
	if len(problems) > 0 {
		t.Fatalf("unexpected problems: %v", problems)
	}
	return db
}

func wantProblem(t *testing.T, problems mdb.Problems, text string) {
	t.Helper()
	for _, p := range problems {
		if strings.Contains(p.String(), text) {
			return
		}
	}
	t.Errorf("no problem says %q in %v", text, problems)
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s is %+v, want %+v", what, got, want)
	}
}

// checkPromise holds a model to what package mdb says of it: nothing in use
// refers to nothing, or to something disabled.
func checkPromise(t *testing.T, db *mdb.Database) {
	t.Helper()
	seen := map[any]bool{}
	var walk func(v reflect.Value, listed bool)
	walk = func(v reflect.Value, listed bool) {
		switch v.Kind() {
		case reflect.Slice:
			for i := range v.Len() {
				walk(v.Index(i), listed)
			}
		case reflect.Pointer:
			if v.IsNil() || v.Type() == reflect.TypeFor[*mdb.SpaceSystem]() {
				return
			}
			if v.Elem().Kind() == reflect.Struct {
				if disabled := v.Elem().FieldByName("Disabled"); disabled.IsValid() && disabled.Bool() {
					if _, isEntry := v.Interface().(*mdb.Entry); !listed && !isEntry {
						t.Errorf("something in use refers to the disabled %v", v.Elem().FieldByName("QualifiedName"))
					}
					return
				}
			}
			if !seen[v.Interface()] {
				seen[v.Interface()] = true
				walk(v.Elem(), false)
			}
		case reflect.Struct:
			if isIncomplete(v.Interface()) {
				t.Errorf("incomplete, but not disabled: %+v", v)
			}
			for i := range v.NumField() {
				walk(v.Field(i), listed)
			}
		}
	}
	walk(reflect.ValueOf(*db), true)
}

func isIncomplete(model any) bool {
	switch m := model.(type) {
	case mdb.Parameter:
		return m.Type == nil
	case mdb.Member:
		return m.Type == nil
	case mdb.DataType:
		return m.Kind == mdb.ArrayType && m.ElementType == nil
	case mdb.Entry:
		return m.Parameter == nil && m.Container == nil && m.Stream == nil && m.ParameterInstance == nil && m.Argument == "" && m.BinaryValue == nil
	case mdb.Argument:
		return m.Type == nil
	case mdb.TransmissionConstraint:
		return m.Match == nil
	case mdb.CommandVerifier:
		return m.Match == nil && m.Container == nil && (m.ValueChange == nil || m.ValueChange.Ref == nil)
	case mdb.ParameterToSet:
		return m.Ref == nil
	case mdb.MetaCommandStep:
		return m.MetaCommand == nil
	case mdb.Comparison:
		return m.Left == nil
	case mdb.DynamicValue:
		return m.Ref == nil
	case mdb.ContextCalibrator:
		return m.ContextMatch == nil
	case mdb.Calibrator:
		return m.Polynomial == nil && m.Spline == nil && m.MathOperation == nil
	case mdb.MatchCriteria:
		return m.Comparison == nil && m.All == nil && m.Any == nil && m.CustomAlgorithm == nil
	}
	return false
}
