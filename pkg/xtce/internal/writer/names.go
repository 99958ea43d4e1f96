package writer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// undefined stands where the schema demands a reference and the model has none.
// Nothing is given this name, so what holds it is disabled when it is read.
const undefined = "_undefined_"

// legalName replaces what the schema's NameType forbids.
func (w *Writer) legalName(name string) string {
	return strings.Map(func(r rune) rune {
		plain := r == '_' || r == '-' || '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
		if plain || w.version > V11 && !strings.ContainsRune("./:[] \t\r\n", r) {
			return r
		}
		return '_'
	}, name)
}

// isPlainPath reports whether a text is legal names, parted by slashes.
func (w *Writer) isPlainPath(text string) bool {
	return !slices.ContainsFunc(strings.Split(strings.TrimPrefix(text, "/"), "/"), func(name string) bool { return name == "" || w.legalName(name) != name })
}

// chooseNames renames those of a name space whose names are not legal, and
// keeps them apart from each other and from the rest.
func (w *Writer) chooseNames(all []*mdb.Description) (changed bool) {
	illegal := func(d *mdb.Description) bool { return d.Name == undefined || w.legalName(d.Name) != d.Name }
	if !slices.ContainsFunc(all, illegal) {
		return false
	}
	taken := map[string]bool{undefined: true}
	for _, d := range all {
		taken[d.Name] = true
	}
	for _, d := range all {
		if illegal(d) {
			name := w.legalName(d.Name)
			for i := 2; taken[name]; i++ {
				name = w.legalName(d.Name) + "_" + strconv.Itoa(i)
			}
			taken[name], w.renamed[d] = true, name
		}
	}
	return true
}

func descriptions[T any](items []T, of func(T) *mdb.Description) []*mdb.Description {
	all := make([]*mdb.Description, len(items))
	for i, item := range items {
		all[i] = of(item)
	}
	return all
}

func (w *Writer) chooseSystemNames(systems []*mdb.SpaceSystem) {
	if w.chooseNames(descriptions(systems, func(s *mdb.SpaceSystem) *mdb.Description { return &s.Description })) {
		w.renamedParameter = true
	}
	for _, s := range systems {
		if w.chooseNames(descriptions(s.Parameters, func(p *mdb.Parameter) *mdb.Description { return &p.Description })) {
			w.renamedParameter = true
		}
		w.chooseNames(descriptions(s.ParameterTypes, func(t *mdb.DataType) *mdb.Description { return &t.Description }))
		w.chooseNames(descriptions(s.Containers, func(c *mdb.SequenceContainer) *mdb.Description { return &c.Description }))
		w.chooseNames(descriptions(s.Streams, func(s *mdb.Stream) *mdb.Description { return &s.Description }))
		w.chooseNames(descriptions(s.Algorithms, func(a *mdb.Algorithm) *mdb.Description { return &a.Description }))
		w.chooseNames(descriptions(s.Messages, func(m *mdb.Message) *mdb.Description { return &m.Description }))
		w.chooseNames(descriptions(s.Services, func(s *mdb.Service) *mdb.Description { return &s.Description }))
		for _, t := range s.ParameterTypes {
			w.chooseNames(descriptions(t.Members, func(m *mdb.Member) *mdb.Description { return &m.Description }))
		}
		w.chooseCommandNames(s)
		w.chooseSystemNames(s.Children)
	}
}

func (w *Writer) nameOf(d *mdb.Description) string {
	if name, ok := w.renamed[d]; ok {
		return name
	}
	return w.legalName(d.Name)
}

func (w *Writer) path(d *mdb.Definition) string {
	if d.System == nil {
		return "/" + w.nameOf(&d.Description)
	}
	return w.path(&d.System.Definition) + "/" + w.nameOf(&d.Description)
}

// ref is a plain name within a SpaceSystem, and otherwise a whole path, since
// tools differ in how they search for anything in between.
func (w *Writer) ref(d *mdb.Definition) string {
	if d.System == w.system {
		return w.nameOf(&d.Description)
	}
	return w.path(d)
}

func (w *Writer) containerRef(name string, c *mdb.SequenceContainer) *node {
	if c == nil {
		return nil
	}
	return element(name).set("containerRef", w.ref(&c.Definition))
}

// parameterRef names a parameter, or a member or an element of one.
func (w *Writer) parameterRef(r *mdb.ParameterInstanceRef) string {
	p := r.Parameter
	text, separator := w.ref(&p.Definition), "."
	if w.version == V12 && len(r.Path) > 0 { // its pattern for references allows no dot or bracket
		text, separator = w.path(&p.Definition), "/"
		if slices.ContainsFunc(p.System.Children, func(s *mdb.SpaceSystem) bool { return s.Name == p.Name }) {
			w.lose("reference", "a reference into %s, which is also the name of a SpaceSystem", p.QualifiedName)
		}
	}
	t := p.Type
	for _, step := range r.Path {
		if step.Member == "" && w.version == V12 {
			w.lose("reference", "a reference to an element of the array in %s", p.QualifiedName)
			return undefined
		}
		if step.Member == "" {
			text += fmt.Sprintf("[%d]", step.Index)
			continue
		}
		for t.Kind == mdb.ArrayType {
			t = t.ElementType
		}
		member := t.Members[slices.IndexFunc(t.Members, func(m *mdb.Member) bool { return m.Name == step.Member })]
		text, t = text+separator+w.nameOf(&member.Description), member.Type
	}
	return text
}

func (w *Writer) instanceRef(name string, r *mdb.ParameterInstanceRef) *node {
	if r == nil {
		return nil
	}
	if r.Parameter == nil {
		return w.argumentRef(name, r)
	}
	return element(name).set("parameterRef", w.parameterRef(r)).
		unless(0, "instance", r.Instance).unless(true, "useCalibratedValue", r.UseCalibratedValue)
}
