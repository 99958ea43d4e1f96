package govsat

import (
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

// element is an XML element. One that is absent has no attributes or children.
type element struct{ xmltree.Element }

func (e element) lookup(name string) (string, bool) {
	for a := range e.Attrs() {
		if a.Name() == name {
			return a.Take(), true
		}
	}
	return "", false
}

func (e element) attr(name string) string {
	value, _ := e.lookup(name)
	return value
}

// ref returns the last step of a reference. With one SpaceSystem, that is all of it that matters.
func (e element) ref(name string) string {
	path := e.attr(name)
	return path[strings.LastIndexByte(path, '/')+1:]
}

func (e element) text() string { return strings.TrimSpace(e.TakeText()) }

func (e element) abstract() bool {
	value := strings.TrimSpace(e.attr("abstract"))
	return value == "true" || value == "1"
}

// all returns the elements at the end of a path of names, where * is any name.
func (e element) all(path ...string) []element {
	if len(path) == 0 {
		return []element{e}
	}
	var found []element
	for child := range e.Children() {
		if path[0] == "*" || child.Name() == path[0] {
			found = append(found, element{child}.all(path[1:]...)...)
		}
	}
	return found
}

func (e element) first(path ...string) element {
	if found := e.all(path...); len(found) > 0 {
		return found[0]
	}
	return element{}
}

// ancillary returns the AncillaryData of a name.
func (e element) ancillary(name string) []element {
	return slices.DeleteFunc(e.all("AncillaryDataSet", "AncillaryData"), func(data element) bool { return data.attr("name") != name })
}

func byName(elements []element) map[string]element {
	named := map[string]element{}
	for _, e := range slices.Backward(elements) {
		named[e.attr("name")] = e
	}
	return named
}
