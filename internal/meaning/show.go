package meaning

import (
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// shownCandidates is how many names an error offers.
const shownCandidates = 10

// Overview is a database at a glance.
type Overview struct {
	Counts mdb.Counts `json:"counts"`
	// Containers lists each container before those that inherit from it.
	Containers []ContainerSummary `json:"containers"`
	Commands   []CommandSummary   `json:"commands,omitempty"`
}

// ContainerSummary is a container's place in the inheritance tree.
type ContainerSummary struct {
	Name     string `json:"name"`
	Base     string `json:"base,omitempty"`
	Depth    int    `json:"depth"`
	Criteria string `json:"criteria,omitempty"`
	// Bits counts the inherited entries too. It may be Variable.
	Bits        int64  `json:"bits"`
	Abstract    bool   `json:"abstract,omitempty"`
	Disabled    bool   `json:"disabled,omitempty"`
	Description string `json:"description,omitempty"`
}

// Overview lists the containers and the commands.
func (r *Reader) Overview() Overview {
	o := Overview{Counts: r.db.Count(), Containers: []ContainerSummary{}, Commands: r.commandSummaries()}
	var add func(c *mdb.SequenceContainer, depth int)
	add = func(c *mdb.SequenceContainer, depth int) {
		s := ContainerSummary{Name: c.QualifiedName, Depth: depth, Bits: Variable, Abstract: c.Abstract, Disabled: c.Disabled, Description: oneLine(c.ShortDescription)}
		if !c.Disabled {
			s.Base, s.Criteria, s.Bits = text(c.BaseContainer), text(c.RestrictionCriteria), r.containerSize(c)
		}
		o.Containers = append(o.Containers, s)
		for _, heir := range r.heirs[c] {
			add(heir, depth+1)
		}
	}
	for _, c := range r.db.Containers {
		if c.Disabled || c.BaseContainer == nil {
			add(c, 0)
		}
	}
	return o
}

// Detail is all that is known of one definition.
type Detail struct {
	Definition
	Source mdb.Source `json:"source"`
	Facts  []Fact     `json:"facts"`
	// Layout is a container's or a command's fields, or a parameter's places in containers.
	Layout []Field `json:"layout,omitempty"`
}

// Details holds the definitions of one qualified name. Each kind has its own names.
type Details struct {
	Definitions []Detail `json:"definitions"`
}

// Show describes what has a name: a qualified one, the end of one, or an alias.
func (r *Reader) Show(name string) (Details, error) {
	found, err := r.find(name)
	if err != nil {
		if whole := r.wholeOf(name); len(whole) > 0 {
			found, err = whole, nil
		}
	}
	var details []Detail
	for _, d := range found {
		detail := Detail{Definition: d, Source: d.base.Source, Facts: append([]Fact{}, r.Facts(d)...)}
		switch model := d.model.(type) {
		case *mdb.SequenceContainer:
			detail.Layout, _ = r.Layout(model)
			detail.Facts = slices.DeleteFunc(detail.Facts, isLayout)
		case *mdb.MetaCommand:
			detail.Layout, _ = r.commandLayout(model)
			detail.Facts = slices.DeleteFunc(detail.Facts, isLayout)
		case *mdb.Parameter:
			detail.Layout = r.placesOf(model)
		}
		details = append(details, detail)
	}
	return Details{details}, err
}

func isLayout(f Fact) bool { return f.Aspect == AspectLayout }

// wholeOf finds the array or aggregate of a name such as cells[1] or bus.volts.
func (r *Reader) wholeOf(part string) []Definition {
	cut := strings.IndexAny(part, ".[")
	if cut <= 0 {
		return nil
	}
	found, _ := r.find(part[:cut]) // the error about the full name says more
	return slices.DeleteFunc(found, func(d Definition) bool {
		p, ok := d.model.(*mdb.Parameter)
		return !ok || p.Type == nil || p.Type.Kind != mdb.AggregateType && p.Type.Kind != mdb.ArrayType
	})
}

func (r *Reader) placesOf(p *mdb.Parameter) (places []Field) {
	for _, c := range r.db.Containers {
		if c.Disabled {
			continue
		}
		for _, field := range r.ownLayout(c).fields {
			if field.Name == p.QualifiedName || strings.HasPrefix(field.Name, p.QualifiedName+".") {
				field.Container = c.QualifiedName
				places = append(places, field)
			}
		}
	}
	return places
}

func (r *Reader) find(name string) ([]Definition, error) {
	lower := strings.ToLower(name)
	for _, matches := range []func(Definition) bool{
		func(d Definition) bool { return d.Name == name },
		func(d Definition) bool { return d.Kind != "system" && strings.HasSuffix(d.Name, "/"+name) },
		func(d Definition) bool {
			return slices.ContainsFunc(d.base.Aliases, func(a mdb.Alias) bool { return a.Alias == name })
		},
		func(d Definition) bool {
			return strings.HasSuffix(strings.ToLower(d.Name), "/"+strings.TrimPrefix(lower, "/"))
		},
	} {
		found := r.filter(matches)
		if slices.ContainsFunc(found, func(d Definition) bool { return d.Name != found[0].Name }) {
			return nil, fmt.Errorf("%q is ambiguous; name one of %s", name, candidates(found))
		} else if len(found) > 0 {
			return found, nil
		}
	}
	if near := r.filter(func(d Definition) bool { return strings.Contains(strings.ToLower(d.base.Name), lower) }); len(near) > 0 {
		return nil, fmt.Errorf("nothing is named %q; names that contain it are %s", name, candidates(near))
	}
	return nil, fmt.Errorf("nothing is named %q", name)
}

func (r *Reader) filter(matches func(Definition) bool) (found []Definition) {
	for d := range r.Definitions() {
		if matches(d) {
			found = append(found, d)
		}
	}
	return found
}

func candidates(found []Definition) string {
	var names []string
	for _, d := range found[:min(len(found), shownCandidates)] {
		names = append(names, d.Name)
	}
	if more := len(found) - len(names); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), more)
	}
	return strings.Join(names, ", ")
}
