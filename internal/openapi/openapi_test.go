package openapi

import (
	"encoding/json"
	"io/fs"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
)

func TestRoutesAndTheTableMustAgree(t *testing.T) {
	_, err := Write("../..", map[string][]api.Route{"console": {{Pattern: "GET /api/v1/spacecraft/{spacecraft}/new", Role: api.Viewer}}})
	for _, want := range []string{`lacks "GET ~/new"`, `has "GET status", which no service answers`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %s in %.200v", want, err)
		}
	}
}

func TestSchemasFollowEncodingJSON(t *testing.T) {
	type inner struct {
		Hidden int    `json:"name"`
		Kept   []byte `json:"kept,omitempty"`
	}
	type outer struct {
		inner
		Name    string   `json:"name"`
		Maybe   *float64 `json:"maybe"`
		Skipped int      `json:"-"`
	}
	s := schemas{comments: &comments{byPackage: map[string]map[string]string{}}}
	got, _ := json.Marshal(s.ofStruct(reflect.TypeFor[outer]()))
	const want = `{"properties":{"kept":{"format":"byte","type":"string"},"maybe":{"nullable":true,"type":"number"},"name":{"type":"string"}},` +
		`"required":["maybe","name"],"type":"object"}`
	if string(got) != want {
		t.Errorf("got %s", got)
	}
}

// Types cannot say which URL parameters a service reads, so this looks in its source.
func TestURLParametersAreThoseThatTheServicesRead(t *testing.T) {
	var document struct {
		Paths map[string]map[string]struct {
			Tags       []string
			Parameters []struct{ Name, In string }
		}
	}
	file, err := os.ReadFile("../../services/console/openapi.json")
	if err == nil {
		err = json.Unmarshal(file, &document)
	}
	if err != nil {
		t.Fatal(err)
	}
	described := map[string]map[string]bool{}
	for _, path := range document.Paths {
		for _, op := range path {
			if described[op.Tags[0]] == nil {
				described[op.Tags[0]] = map[string]bool{}
			}
			for _, p := range op.Parameters {
				if p.In == "query" {
					described[op.Tags[0]][p.Name] = true
				}
			}
		}
	}
	reading := regexp.MustCompile(`(?:Query\(\)|query|values)(?:\.Get\(|\.Has\(|\[|, )"(\w+)"`)
	for service, names := range described {
		source := sourceOf(t, service)
		for _, match := range reading.FindAllStringSubmatch(source, -1) {
			if !names[match[1]] {
				t.Errorf("%s reads the URL parameter %s, which none of its operations has", service, match[1])
			}
		}
		for name := range names {
			if name != "limit" && name != "cursor" && !strings.Contains(source, `"`+name+`"`) {
				t.Errorf("%s does not read the URL parameter %s", service, name)
			}
		}
	}
}

func sourceOf(t *testing.T, service string) string {
	var source strings.Builder
	folder := os.DirFS("../../services/" + service)
	err := fs.WalkDir(folder, ".", func(name string, _ fs.DirEntry, err error) error {
		if name == "web" {
			return fs.SkipDir
		}
		if err == nil && strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			var text []byte
			text, err = fs.ReadFile(folder, name)
			source.Write(text)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return source.String()
}
