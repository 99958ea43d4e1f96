package coverage

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

const module = "github.com/perigee-ground/perigee/"

// engines are the packages that turn bytes into values and alarms, and commands into bytes.
var engines = []string{"pkg/decode", "pkg/alarm", "pkg/stream", "pkg/encode", "pkg/verify", "pkg/mdb", "pkg/internal/..."}

// labels are the structs and fields that the engines read only to pass them on
// with a value, or to find a thing by its name.
var labels = strings.Fields("Description Alias AncillaryData Unit Definition.QualifiedName DataType.Units Enumeration.ShortDescription")

func isLabel(field string) bool {
	owner, _, _ := strings.Cut(field, ".")
	return slices.Contains(labels, field) || slices.Contains(labels, owner)
}

// snapshot holds, for each Struct.Field of the model, all its values that are
// not zero. All that lies under a field which no engine reads counts as that field.
type snapshot map[string]string

type photographer struct {
	snapshot
	inUse map[string]bool
}

func (p photographer) add(field string, v reflect.Value, owned, unread bool) {
	if v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.Slice:
		for i := range v.Len() {
			p.snapshot[field] += ","
			p.add(field, v.Index(i), owned, unread)
		}
	case reflect.Pointer:
		if v.Elem().Kind() == reflect.Struct && !owned {
			if head := v.Elem().FieldByName("Definition"); head.IsValid() && head.Interface().(mdb.Definition).QualifiedName != "" {
				p.snapshot[field] += fmt.Sprintf("%#v", head.Interface().(mdb.Definition).Source) // a reference, whatever the name
				return
			}
		}
		p.snapshot[field] += "*"
		p.add(field, v.Elem(), false, unread)
	case reflect.Struct:
		for i, of := 0, v.Type(); i < of.NumField() && of != reflect.TypeFor[mdb.Source](); i++ {
			member := of.Field(i)
			name := of.Name() + "." + member.Name
			owns := of.Name() == "SpaceSystem" && !strings.HasSuffix(member.Name, "Refs") || name == "MetaCommand.CommandContainer"
			if unread {
				p.add(field, v.Field(i), false, true)
			} else {
				p.add(name, v.Field(i), owns, !owns && !member.Anonymous && !p.inUse[name])
			}
		}
	default:
		p.snapshot[field] += fmt.Sprint(v, ";")
	}
}

// changed lists the fields in which two snapshots differ.
func (s snapshot) changed(other snapshot) (fields []string) {
	for _, from := range []snapshot{s, other} {
		for field := range from {
			if s[field] != other[field] && !slices.Contains(fields, field) {
				fields = append(fields, field)
			}
		}
	}
	slices.Sort(fields)
	return fields
}

// fieldsInUse type-checks the engines, and returns the fields of the model that their code reads.
func fieldsInUse(t *testing.T) map[string]bool {
	t.Helper()
	args := []string{"list", "-export", "-deps", "-f", "{{.ImportPath}}|{{.Export}}|{{.DepOnly}}|{{.Dir}}|{{join .GoFiles \" \"}}"}
	for _, engine := range engines {
		args = append(args, module+engine)
	}
	listing, err := exec.CommandContext(t.Context(), "go", args...).Output()
	if err != nil {
		t.Fatal("go list:", err)
	}
	exports, fset := map[string]string{}, token.NewFileSet()
	config := types.Config{Importer: importer.ForCompiler(fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
	var models []*types.Package
	info := types.Info{Uses: map[*ast.Ident]types.Object{}}
	for line := range strings.Lines(string(listing)) { // a package comes after those that it imports
		columns := strings.Split(line, "|")
		if exports[columns[0]] = columns[1]; columns[2] == "true" {
			continue
		}
		var files []*ast.File
		for name := range strings.FieldsSeq(columns[4]) {
			file, err := parser.ParseFile(fset, filepath.Join(columns[3], name), nil, 0)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
		}
		checked, err := config.Check(columns[0], fset, files, &info)
		if err != nil {
			t.Fatal(err)
		}
		if checked.Name() == "mdb" { // its methods read fields for the engines
			models = append(models, checked)
		}
	}
	imported, err := config.Importer.Import(module + "pkg/mdb")
	if err != nil {
		t.Fatal(err)
	}
	names, used := map[types.Object]string{}, map[string]bool{}
	for _, model := range append(models, imported) {
		for _, name := range model.Scope().Names() {
			if declared, ok := model.Scope().Lookup(name).(*types.TypeName); ok {
				if fields, ok := declared.Type().Underlying().(*types.Struct); ok {
					for field := range fields.Fields() {
						names[field] = name + "." + field.Name()
					}
				}
			}
		}
	}
	for _, object := range info.Uses {
		used[names[object]] = true
	}
	return used
}
