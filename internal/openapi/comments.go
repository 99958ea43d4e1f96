package openapi

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"strings"
)

const module = "github.com/perigee-ground/perigee/"

// comments reads the doc comments of this module's types, so that they are written once.
type comments struct {
	root      string
	byPackage map[string]map[string]string
}

// of returns the comment on a field of t, or on t itself if field is empty.
func (c *comments) of(t reflect.Type, field string) string {
	folder, ours := strings.CutPrefix(t.PkgPath(), module)
	if !ours {
		return ""
	}
	if c.byPackage[folder] == nil {
		c.byPackage[folder] = readComments(filepath.Join(c.root, folder))
	}
	return strings.Join(strings.Fields(c.byPackage[folder][t.Name()+"."+field]), " ")
}

// readComments passes over what it cannot parse: the compiler reports that.
func readComments(folder string) map[string]string {
	found := map[string]string{}
	names, _ := filepath.Glob(filepath.Join(folder, "*.go"))
	for _, name := range names {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil || strings.HasSuffix(name, "_test.go") {
			continue
		}
		for _, declaration := range file.Decls {
			if group, ok := declaration.(*ast.GenDecl); ok && group.Tok == token.TYPE {
				addComments(found, group)
			}
		}
	}
	return found
}

func addComments(found map[string]string, group *ast.GenDecl) {
	for _, spec := range group.Specs {
		named := spec.(*ast.TypeSpec)
		structure, ok := named.Type.(*ast.StructType)
		if !ok {
			continue
		}
		found[named.Name.Name+"."] = group.Doc.Text() + named.Doc.Text()
		for _, field := range structure.Fields.List {
			for _, name := range field.Names {
				found[named.Name.Name+"."+name.Name] = field.Doc.Text() + field.Comment.Text()
			}
		}
	}
}
