// Package openapi writes the API's OpenAPI file. Paths, roles and JSON schemas
// come from the routes themselves, and the rest from the table in operations.go.
package openapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
)

// Prefix starts the path of each route that is described.
const Prefix = "/api/v1/"

const introduction = "Everything that Perigee's console and command line do. " +
	"Times are UTC, and a leap second is :60. x-role is the least role that a route needs, on its spacecraft if it has one. " +
	"The schema of an application/jsonl answer is that of each line. " +
	"A request's body may have no keys but those described; an answer may gain keys in later releases."

// Write returns the file for the routes of each service. Root is the module's
// folder. It fails unless the routes and the table of operations agree.
func Write(root string, routes map[string][]api.Route) ([]byte, error) {
	s := &schemas{comments: &comments{root, map[string]map[string]string{}}, named: object{}, types: map[string]reflect.Type{}}
	paths, unused := map[string]object{}, operations()
	for _, service := range slices.Sorted(maps.Keys(routes)) {
		for _, route := range routes[service] {
			method, path, _ := strings.Cut(route.Pattern, " ")
			resource, ok := strings.CutPrefix(path, Prefix)
			if !ok {
				continue
			}
			key := method + " " + strings.Replace(resource, "spacecraft/{spacecraft}/", "~/", 1)
			op, ok := unused[key]
			if !ok {
				s.problems = append(s.problems, fmt.Errorf("internal/openapi/operations.go lacks %q", key))
				continue
			}
			delete(unused, key)
			if paths[path] == nil {
				paths[path] = object{}
			}
			paths[path][strings.ToLower(method)] = s.describe(service, route, op)
		}
	}
	for key := range unused {
		s.problems = append(s.problems, fmt.Errorf("internal/openapi/operations.go has %q, which no service answers", key))
	}
	var file bytes.Buffer
	out := json.NewEncoder(&file)
	out.SetIndent("", " ")
	out.SetEscapeHTML(false)
	err := out.Encode(s.document(paths))
	return file.Bytes(), errors.Join(append(s.problems, err)...)
}

func (s *schemas) document(paths map[string]object) object {
	return object{
		"openapi":  "3.0.3",
		"info":     object{"title": "Perigee", "version": "1", "description": introduction},
		"security": []object{{"token": []string{}}, {}}, // none, where no sign-in is configured
		"paths":    paths,
		"components": object{
			"schemas":         s.named,
			"securitySchemes": object{"token": object{"type": "http", "scheme": "bearer"}},
			"responses": object{"Error": object{
				"description": "A refusal or a failure", "content": object{jsonType: object{"schema": s.of(reflect.TypeFor[api.Error]())}},
			}},
		},
	}
}

func (s *schemas) describe(service string, route api.Route, op operation) object {
	out := object{
		"operationId": op.id, "summary": op.summary, "tags": []string{service}, "x-role": route.Role.String(),
		"responses": object{
			"200":     object{"description": "Success", "content": s.answer(route, op)},
			"default": object{"$ref": "#/components/responses/Error"},
		},
	}
	if parameters := parametersOf(route, op); len(parameters) > 0 {
		out["parameters"] = parameters
	}
	if route.Role == api.Public {
		out["security"] = []object{}
	}
	if !strings.HasPrefix(route.Pattern, http.MethodGet) {
		out["requestBody"] = object{"required": true, "content": s.body(route, op)}
	}
	return out
}

// body takes the table's word, or else the type of the request's field Body.
func (s *schemas) body(route api.Route, op operation) object {
	t := reflect.TypeOf(op.body)
	if t == nil && route.Request != nil && route.Request.Kind() == reflect.Struct {
		if field, ok := route.Request.FieldByName("Body"); ok && field.Type.PkgPath() == module+"internal/api" {
			t = field.Type
		}
	}
	switch t {
	case nil:
		s.problems = append(s.problems, fmt.Errorf("internal/openapi/operations.go must give the body of %s", route.Pattern))
		return nil
	case reflect.TypeFor[[]byte]():
		return object{bytesType: opaque()}
	default:
		return object{jsonType: object{"schema": s.of(t)}}
	}
}

func (s *schemas) answer(route api.Route, op operation) object {
	isJSON := route.Response != nil && route.Response != reflect.TypeFor[api.Stream]()
	if isJSON == (len(op.media) > 0) {
		s.problems = append(s.problems, fmt.Errorf("%s must have media types if it is a stream, and only then", route.Pattern))
	}
	if isJSON {
		return object{jsonType: object{"schema": s.of(route.Response)}}
	}
	content := object{}
	for _, media := range op.media {
		content[media] = opaque()
		if media == jsonType || media == linesType {
			content[media] = object{"schema": s.ofItem(op.item)}
		}
	}
	return content
}

func (s *schemas) ofItem(item any) object {
	switch item := item.(type) {
	case nil:
		return object{"type": "object"}
	case anyOf:
		var choices []object
		for _, choice := range item {
			choices = append(choices, s.ofItem(choice))
		}
		return object{"anyOf": choices}
	default:
		return s.of(reflect.TypeOf(item))
	}
}

func opaque() object { return object{"schema": object{"type": "string", "format": "binary"}} }

var pathPart = regexp.MustCompile(`\{(\w+)\}`)

func parametersOf(route api.Route, op operation) (list []object) {
	for _, match := range pathPart.FindAllStringSubmatch(route.Pattern, -1) {
		schema := object{"type": "string"}
		if match[1] == "action" {
			schema["enum"] = op.actions
		}
		list = append(list, object{"name": match[1], "in": "path", "required": true, "schema": schema})
	}
	query := op.query
	if route.Response != nil && route.Response.Kind() == reflect.Struct && strings.HasPrefix(route.Pattern, http.MethodGet) {
		if field, ok := route.Response.FieldByName("Page"); ok && field.Type == reflect.TypeFor[api.Page]() {
			query = slices.Concat(query, []parameter{number("limit", "The most items on a page"), text("cursor", `The "next" of the page before`)})
		}
	}
	for _, p := range query {
		list = append(list, object{"name": p.name, "in": "query", "description": p.description, "schema": p.schema})
	}
	return list
}
